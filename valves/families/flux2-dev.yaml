flux2-dev:
  title: FLUX.2 dev
  names: 'flux[-_. ]?2[-_. ]?dev'
  shortcuts: [flux2]
  bases: [flux2-dev]
  licence: FLUX Non-Commercial
  download: https://huggingface.co/Comfy-Org/flux2-dev/resolve/main/split_files/diffusion_models/flux2_dev_fp8mixed.safetensors
  size: 1024
  size_step: 16
  steps: 20
  cfg_scale: 1
  sampler_name: Euler
  scheduler: Automatic
  dialect: prose
  distilled_cfg_scale: 4
  edit_pictures: 10
  companions:
    text_encoder:
      names: 'mistral.*small'
      download: https://huggingface.co/Comfy-Org/flux2-dev/resolve/main/split_files/text_encoders/mistral_3_small_flux2_bf16.safetensors
    vae:
      names: 'flux[-_.]?2|full_encoder_small_decoder'
      download: https://huggingface.co/Comfy-Org/flux2-dev/resolve/main/split_files/vae/flux2-vae.safetensors
  comfyui:
    version: 0.3.72
    clip_type: flux2
    draw:
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - positive: { node: FluxGuidance, conditioning: $positive, guidance: $guidance }
      - latent: { node: EmptyFlux2LatentImage, width: $width, height: $height, batch_size: 1 }
    edit:
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - positive: { node: FluxGuidance, conditioning: $positive, guidance: $guidance }
      - each_picture:
          - reference: { node: VAEEncode, pixels: $picture, vae: $vae }
          - positive: { node: ReferenceLatent, conditioning: $positive, latent: $reference }
          - negative: { node: ReferenceLatent, conditioning: $negative, latent: $reference }
      - latent: { node: EmptyFlux2LatentImage, width: $width, height: $height, batch_size: 1 }
    schedule:
      - sigmas: { node: Flux2Scheduler, steps: $steps, width: $width, height: $height }
