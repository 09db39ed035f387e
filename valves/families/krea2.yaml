krea2:
  title: Krea 2 Turbo
  names: 'krea[-_ ]?2(?!\d)'
  shortcuts: [krea]
  bases: [krea2]
  licence: Krea 2 Community, for revenue under $1M; requires content filters
  download: https://huggingface.co/Comfy-Org/Krea-2/resolve/main/diffusion_models/krea2_turbo_fp8_scaled.safetensors
  size: 1024
  size_step: 16
  steps: 8
  cfg_scale: 1
  sampler_name: Euler
  scheduler: Simple
  dialect: prose
  companions:
    text_encoder:
      names: '^(?!.*mmproj).*qwen[-_]?3[-_]?vl[-_]4b'
      download: https://huggingface.co/Comfy-Org/Krea-2/resolve/main/text_encoders/qwen3vl_4b_fp8_scaled.safetensors
    vae:
      names: 'qwen[-_]?image[-_]vae'
      download: https://huggingface.co/Comfy-Org/Qwen-Image_ComfyUI/resolve/main/split_files/vae/qwen_image_vae.safetensors
  comfyui:
    version: 0.26.0
    clip_type: krea2
    draw:
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - latent: { node: EmptyLatentImage, width: $width, height: $height, batch_size: 1 }
