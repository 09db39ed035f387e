flux:
  title: Flux.1
  names: flux
  bases: [flux]
  licence: FLUX.1 [dev] Non-Commercial
  download: https://huggingface.co/Comfy-Org/flux1-dev/resolve/main/flux1-dev.safetensors
  size: 1024
  size_step: 8
  steps: 20
  cfg_scale: 1
  sampler_name: Euler
  scheduler: Simple
  dialect: prose
  distilled_cfg_scale: 3.5
  vram_gb: 24
  companions:
    text_encoder:
      names: '(^|[/_-])clip[-_]l[._-]'
      download: https://huggingface.co/comfyanonymous/flux_text_encoders/resolve/main/clip_l.safetensors
    text_encoder_2:
      names: '(?<!um)t5.*xxl'
      download: https://huggingface.co/comfyanonymous/flux_text_encoders/resolve/main/t5xxl_fp16.safetensors
    vae:
      names: '^(?!.*flux[-_.]?[23])(.*flux|.*z[-_]?image|(.*[/_-])?ae[._-])'
      download: https://huggingface.co/Comfy-Org/z_image_turbo/resolve/main/split_files/vae/ae.safetensors
  comfyui:
    clip_type: flux
    controlnet: true
    draw:
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - positive: { node: FluxGuidance, conditioning: $positive, guidance: $guidance }
      - latent: { node: EmptySD3LatentImage, width: $width, height: $height, batch_size: 1 }

flux-schnell:
  extends: flux
  title: Flux.1 schnell
  names: flux.*schnell
  licence: Apache-2.0
  download: https://huggingface.co/Comfy-Org/flux1-schnell/resolve/main/flux1-schnell.safetensors
  steps: 4
  distilled_cfg_scale: null
