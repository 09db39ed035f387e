# The server's valves. Take the # off a line to set it; Easel needs no restart.
# Open WebUI's Pipelines page beats this file, and EASEL_<NAME> in the environment beats both.
# Keys are better set on that page, which encrypts them, or in the environment.

# The LLM that writes prompts, and the model that audits: ollama:, openai: or gemini:, then the model.
# llm: ollama:gemma3:4b
# vision_llm: ollama:gemma3:4b

# ollama_url: http://127.0.0.1:11434
# forge_url: http://127.0.0.1:7860
# comfyui_url: http://127.0.0.1:8188
# openai_url: https://api.openai.com/v1
# gemini_url: https://generativelanguage.googleapis.com/v1beta

# For openai: LLMs on a server of their own, such as llama.cpp.
# openai_llm_url: http://127.0.0.1:8080/v1

# Off: Easel contacts no back end but those whose URL is set.
# easy_cloud_mode: on

# Seconds to wait for a back end that shows no progress.
# generation_timeout: 120

# On, for a small GPU: the LLM and the image model are never loaded together.
# extreme_vram_cleanup: off

# Without Easel's function, Stop and a broken link look alike. Off, both let the job finish.
# cancel_on_disconnect: on

# persistent_vision_cache: on
# allowed_models: [sketch, "dreamshaper*"]
# fallback_engines: [local]

# On: any user may add ComfyUI workflows. A workflow runs code on ComfyUI's server.
# user_workflows: off

# For everyone: off, general or child. `img:group` sets it for a group.
# content_filter: general

# max_megapixels: 17
# max_steps: 150
# max_images: 16
# max_queued_jobs: 32

# For each user. `img:group` sets these, and more, for a group.
# daily_images: 200
# daily_cloud_images: 20

# Dollars a month on the admin's keys: for everyone together, and for each user.
# monthly_budget: 20
# user_monthly_budget: 5

# Unset, every picture is kept. The cap is for each user; past it, their oldest pictures go.
# A tag or a note keeps a picture. A value that would delete over a tenth of someone's waits for img:confirm.
# retention_days: 90
# max_storage_mb: 5000

# Folders besides wildcards/, styles/ and models/ in the home folder. Easel only reads them.
# wildcard_folders: [/srv/forge/extensions/sd-dynamic-prompts/wildcards]
# style_folders: [/srv/forge/styles.csv, /srv/Fooocus/sdxl_styles]
# model_folders: [/srv/forge/models]

# model_idle_minutes: 15
# weight_cache_gb: 40
# precision: auto
# lora_scale: 1
# max_lora_strength: 1.5

# On: local models' hashes are sent to CivitAI, which answers with their trigger words.
# civitai_lookup: off
# civitai_url: https://civitai.com
# judge: siglip
# reference_folders: EXAMPLE
