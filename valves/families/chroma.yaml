chroma:
  title: Chroma
  # Several SDXL models have the word in their names, and Chroma Radiance is another architecture.
  names: '^(?!.*(xl|radiance)).*(?<![a-z])chroma(?![a-z])'
  bases: [chroma]
  licence: Apache-2.0
  download: https://huggingface.co/Comfy-Org/Chroma1-HD_repackaged/resolve/main/split_files/diffusion_models/Chroma1-HD-fp8mixed.safetensors
  size: 1024
  size_step: 16
  steps: 26
  cfg_scale: 3.5
  sampler_name: Euler
  scheduler: Beta
  dialect: prose
  negative_prompt: low quality, blurry, unfinished, deformed
  companions:
    text_encoder:
      names: '(?<!um)t5.*xxl'
      download: https://huggingface.co/comfyanonymous/flux_text_encoders/resolve/main/t5xxl_fp8_e4m3fn_scaled.safetensors
    vae:
      names: '^(?!.*flux[-_.]?[23])(.*flux|.*z[-_]?image|(.*[/_-])?ae[._-])'
      download: https://huggingface.co/Comfy-Org/z_image_turbo/resolve/main/split_files/vae/ae.safetensors
  comfyui:
    version: 0.3.31
    clip_type: chroma
    draw:
      - model: { node: ModelSamplingAuraFlow, model: $model, shift: 1 }
      - clip: { node: T5TokenizerOptions, clip: $clip, min_padding: 0, min_length: 0 }
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - latent: { node: EmptySD3LatentImage, width: $width, height: $height, batch_size: 1 }
