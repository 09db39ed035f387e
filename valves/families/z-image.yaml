z-image:
  title: Z-Image Turbo
  names: '(?<![a-z])(z[-_ ]?image|zit(?![a-z]))|(?-i:ZImage|ZIT(?![A-Za-z]))'
  shortcuts: [z-image-turbo, zit]
  bases: [z-image]
  licence: Apache-2.0
  download: https://huggingface.co/Comfy-Org/z_image_turbo/resolve/main/split_files/diffusion_models/z_image_turbo_bf16.safetensors
  size: 1024
  size_step: 16
  steps: 8
  cfg_scale: 1
  sampler_name: Euler
  scheduler: Simple
  dialect: prose
  vram_gb: 22
  companions:
    text_encoder:
      names: 'qwen[-_]?3[-_]4b(?!.*(2507|instruct|thinking))'
      download: https://huggingface.co/Comfy-Org/z_image_turbo/resolve/main/split_files/text_encoders/qwen_3_4b.safetensors
    vae:
      names: '^(?!.*flux[-_.]?[23])(.*flux|.*z[-_]?image|(.*[/_-])?ae[._-])'
      download: https://huggingface.co/Comfy-Org/z_image_turbo/resolve/main/split_files/vae/ae.safetensors
  when:
    comfyui: { sampler_name: res_multistep }
  forge:
    shift: 3
  comfyui:
    version: 0.3.75
    clip_type: lumina2
    draw:
      - model: { node: ModelSamplingAuraFlow, model: $model, shift: 3 }
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - latent: { node: EmptySD3LatentImage, width: $width, height: $height, batch_size: 1 }

# Its own files are named for their precision alone, as in z_image_bf16. Other models made from Z-Image are mostly Turbo.
z-image-base:
  extends: z-image
  title: Z-Image Base
  names: 'z[-_ ]?image[^/]*base|(^|/)z[-_ ]?image([-_ ](bf16|fp?\d|int\d|nvfp4|i?q\d)[^/]*|\.\w+)?$'
  download: https://huggingface.co/Comfy-Org/z_image/resolve/main/split_files/diffusion_models/z_image_bf16.safetensors
  steps: 25
  cfg_scale: 4
