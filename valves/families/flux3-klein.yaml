flux3-klein:
  title: FLUX 3 Klein
  names: 'flux[-_. ]?3.*klein'
  shortcuts: [flux3]
  bases: [flux3-klein]
  licence: FLUX Non-Commercial, gated
  download: https://huggingface.co/black-forest-labs/flux-3-image-klein-comfy/resolve/main/diffusion_models/flux3-image-klein-int8-convrot.safetensors
  size: 1024
  size_step: 16
  steps: 16
  cfg_scale: 1
  sampler_name: Euler
  scheduler: Simple
  dialect: prose
  edit_pictures: 4
  companions:
    text_encoder:
      names: '^(?!.*mmproj).*qwen[-_]?3[-_]?vl[-_]4b'
      download: https://huggingface.co/black-forest-labs/flux-3-image-klein-comfy/resolve/main/text_encoders/qwen3vl_4b_int8_convrot.safetensors
    vae:
      names: 'flux[-_.]?2|full_encoder_small_decoder'
      download: https://huggingface.co/Comfy-Org/flux2-dev/resolve/main/split_files/vae/flux2-vae.safetensors
  comfyui:
    version: 0.41.0
    clip_type: flux3
    draw:
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - latent: { node: EmptyFlux2LatentImage, width: $width, height: $height, batch_size: 1 }
    edit:
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - positive, negative:
          node: ReferenceMultiLatent
          positive: $positive
          negative: $negative
          vae: $vae
          resolution: keep resolution
          images.image{0}: $pictures
      - latent: { node: EmptyFlux2LatentImage, width: $width, height: $height, batch_size: 1 }

flux3-klein-base:
  extends: flux3-klein
  title: FLUX 3 Klein Base
  names: 'flux[-_. ]?3.*klein.*base'
  download: https://huggingface.co/black-forest-labs/flux-3-image-klein-comfy/resolve/main/diffusion_models/flux3-image-klein-base-int8-convrot.safetensors
  steps: 50
  cfg_scale: 3.5
  when:
    editing: { cfg_scale: 1 }
