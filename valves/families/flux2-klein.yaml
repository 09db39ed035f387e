flux2-klein:
  title: FLUX.2 klein 4B
  names: 'flux.*klein|klein.*[49]b|(^|/)klein(?![a-z])'
  shortcuts: [klein, klein-4b]
  bases: [flux2-klein]
  licence: Apache-2.0
  download: https://huggingface.co/Comfy-Org/flux2-klein/resolve/main/split_files/diffusion_models/flux-2-klein-4b.safetensors
  size: 1024
  size_step: 16
  steps: 4
  cfg_scale: 1
  sampler_name: Euler
  scheduler: Automatic
  dialect: prose
  vram_gb: 17
  edit_pictures: 4
  companions:
    text_encoder:
      names: 'qwen[-_]?3[-_]4b(?!.*(2507|instruct|thinking))'
      download: https://huggingface.co/Comfy-Org/flux2-klein/resolve/main/split_files/text_encoders/qwen_3_4b.safetensors
    vae:
      names: 'flux[-_.]?2|full_encoder_small_decoder'
      download: https://huggingface.co/Comfy-Org/flux2-dev/resolve/main/split_files/vae/flux2-vae.safetensors
  when:
    forge: { scheduler: Beta }
  forge:
    edits: true
    edits_off_by: klein_no_reference
  comfyui:
    version: 0.9.2
    clip_type: flux2
    draw:
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - latent: { node: EmptyFlux2LatentImage, width: $width, height: $height, batch_size: 1 }
    edit:
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - each_picture:
          - reference: { node: VAEEncode, pixels: $picture, vae: $vae }
          - positive: { node: ReferenceLatent, conditioning: $positive, latent: $reference }
          - negative: { node: ReferenceLatent, conditioning: $negative, latent: $reference }
      - latent: { node: EmptyFlux2LatentImage, width: $width, height: $height, batch_size: 1 }
    schedule:
      - sigmas: { node: Flux2Scheduler, steps: $steps, width: $width, height: $height }

flux2-klein-base:
  extends: flux2-klein
  title: FLUX.2 klein 4B Base
  names: 'flux.*klein.*base|klein.*(base.*4b|4b.*base)'
  shortcuts: [klein-base]
  download: https://huggingface.co/Comfy-Org/flux2-klein/resolve/main/split_files/diffusion_models/flux-2-klein-base-4b.safetensors
  steps: 20
  cfg_scale: 5

flux2-klein-9b:
  extends: flux2-klein
  title: FLUX.2 klein 9B
  names: klein.*9b
  shortcuts: [klein-9b]
  bases: [flux2-klein, flux2-klein-9b]
  licence: FLUX Non-Commercial
  download: https://huggingface.co/black-forest-labs/FLUX.2-klein-9b-fp8/resolve/main/flux-2-klein-9b-fp8.safetensors
  vram_gb: null
  companions:
    text_encoder:
      names: 'qwen[-_]?3[-_]8b'
      download: https://huggingface.co/Comfy-Org/flux2-klein-9B/resolve/main/split_files/text_encoders/qwen_3_8b_fp8mixed.safetensors

flux2-klein-9b-base:
  extends: flux2-klein-9b
  title: FLUX.2 klein 9B Base
  names: 'klein.*(base.*9b|9b.*base)'
  download: https://huggingface.co/black-forest-labs/FLUX.2-klein-base-9b-fp8/resolve/main/flux-2-klein-base-9b-fp8.safetensors
  steps: 20
  cfg_scale: 5
