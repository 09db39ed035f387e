qwen-image:
  title: Qwen-Image
  names: 'qwen[-_ ]?image'
  shortcuts: [qwen]
  bases: [qwen-image]
  licence: Apache-2.0
  download: https://huggingface.co/Comfy-Org/Qwen-Image_ComfyUI/resolve/main/split_files/diffusion_models/qwen_image_2512_fp8_e4m3fn.safetensors
  size: 1328
  size_step: 16
  steps: 50
  cfg_scale: 4
  sampler_name: Euler
  scheduler: Simple
  dialect: prose
  companions:
    text_encoder:
      names: '^(?!.*mmproj).*qwen[-_]?2[._]5[-_]?vl[-_]7b'
      download: https://huggingface.co/Comfy-Org/Qwen-Image_ComfyUI/resolve/main/split_files/text_encoders/qwen_2.5_vl_7b_fp8_scaled.safetensors
    vae:
      names: 'qwen[-_]?image[-_]vae'
      download: https://huggingface.co/Comfy-Org/Qwen-Image_ComfyUI/resolve/main/split_files/vae/qwen_image_vae.safetensors
  comfyui:
    version: 0.3.49
    clip_type: qwen_image
    controlnet: true
    draw:
      - model: { node: ModelSamplingAuraFlow, model: $model, shift: 3.1 }
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - latent: { node: EmptySD3LatentImage, width: $width, height: $height, batch_size: 1 }
