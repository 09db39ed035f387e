qwen-image-2.1:
  title: Qwen-Image 2.1
  names: 'qwen[-_ ]?image[-_ ]?2[._-]?1(?!\d)'
  shortcuts: [qwen-2.1]
  bases: [qwen-image-2.1]
  licence: Qwen Research
  download: https://huggingface.co/Comfy-Org/Qwen-Image-2.1/resolve/main/diffusion_models/qwen_image_2.1_int8_convrot.safetensors
  size: 1024
  size_step: 32
  steps: 25
  cfg_scale: 1
  sampler_name: Euler
  scheduler: Simple
  dialect: prose
  edit_pictures: 10
  companions:
    text_encoder:
      names: '^(?!.*mmproj).*qwen[-_]?3[-_]?vl[-_]8b'
      download: https://huggingface.co/Comfy-Org/Qwen-Image-2.1/resolve/main/text_encoders/qwen3vl_8b_int8_convrot.safetensors
    vae:
      names: 'qwen[-_]?image[-_]?2[._]?1'
      download: https://huggingface.co/Comfy-Org/Qwen-Image-2.1/resolve/main/vae/qwen_image_2.1_vae_bf16.safetensors
  comfyui:
    version: 0.37.0
    clip_type: qwen_image
    draw:
      - model: { node: QwenImage21Cache, model: $model, device: auto, dtype: default }
      - positive, negative:
          node: TextEncodeQwenImage21
          clip: $clip
          prompt: $prompt
          negative_prompt: $negative_prompt
          resolution: 1024
      - latent: { node: EmptyLatentImage, width: $width, height: $height, batch_size: 1 }
    edit:
      - model: { node: QwenImage21Cache, model: $model, device: auto, dtype: default }
      - positive, negative:
          node: TextEncodeQwenImage21
          clip: $clip
          prompt: $prompt
          negative_prompt: $negative_prompt
          vae: $vae
          # Keeps each picture's size.
          resolution: 0
          images.image_{1}: $pictures
      - latent: { node: EmptyLatentImage, width: $width, height: $height, batch_size: 1 }

qwen-image-2.1-turbo:
  extends: qwen-image-2.1
  title: Qwen-Image 2.1 Turbo
  names: 'qwen[-_ ]?image[-_ ]?2[._-]?1(?!\d).*turbo'
  download: https://huggingface.co/Comfy-Org/Qwen-Image-2.1/resolve/main/diffusion_models/qwen_image_2.1_turbo_int8_convrot.safetensors
  steps: 8
  scheduler: Automatic
  comfyui:
    version: 0.39.0
    schedule_steps: 8
    schedule:
      - sigmas:
          node: ManualSigmas
          sigmas: 1.0, 0.978453, 0.95418, 0.926626, 0.89508, 0.845148, 0.704534, 0.414568, 0
