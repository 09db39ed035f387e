anima:
  title: Anima
  # Not Animagine, nor the SDXL model anima_pencil.
  names: '^(?!.*(xl|pencil)).*(?<![a-z])anima(?![a-z])'
  bases: [anima]
  licence: CircleStone Labs Non-Commercial
  download: https://huggingface.co/circlestone-labs/Anima/resolve/main/split_files/diffusion_models/anima-base-v1.0.safetensors
  size: 1024
  size_step: 16
  steps: 30
  cfg_scale: 4
  sampler_name: Euler
  scheduler: Simple
  dialect: tags
  negative_prompt: worst quality, low quality, score_1, score_2, score_3, blurry
  companions:
    text_encoder:
      names: 'qwen[-_]?3[-_]0\.?6b'
      download: https://huggingface.co/circlestone-labs/Anima/resolve/main/split_files/text_encoders/qwen_3_06b_base.safetensors
    vae:
      names: 'qwen[-_]?image[-_]vae'
      download: https://huggingface.co/Comfy-Org/Qwen-Image_ComfyUI/resolve/main/split_files/vae/qwen_image_vae.safetensors
  forge:
    shift: 3
  comfyui:
    version: 0.11.0
    clip_type: stable_diffusion
    draw:
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - latent: { node: EmptyLatentImage, width: $width, height: $height, batch_size: 1 }
