# Given the VAE, the text node would scale every picture to one megapixel, and an edit of another size would shift.
# So the pictures' latents are added by nodes of their own.
qwen-image-edit:
  extends: qwen-image
  title: Qwen-Image-Edit 2511
  names: 'qwen[-_ ]?image[-_ ]?edit'
  shortcuts: [qwen-edit]
  download: https://huggingface.co/Comfy-Org/Qwen-Image-Edit_ComfyUI/resolve/main/split_files/diffusion_models/qwen_image_edit_2511_fp8mixed.safetensors
  size: 1024
  steps: 40
  edit_pictures: 3
  forge:
    edits: true
  comfyui:
    version: 0.5.0
    edit:
      - model: { node: ModelSamplingAuraFlow, model: $model, shift: 3.1 }
      - model: { node: CFGNorm, model: $model, strength: 1 }
      - positive: { node: TextEncodeQwenImageEditPlus, clip: $clip, prompt: $prompt, "image{1}": $pictures }
      - negative: { node: TextEncodeQwenImageEditPlus, clip: $clip, prompt: $negative_prompt, "image{1}": $pictures }
      - each_picture:
          - reference: { node: VAEEncode, pixels: $picture, vae: $vae }
          - positive: { node: ReferenceLatent, conditioning: $positive, latent: $reference }
          - negative: { node: ReferenceLatent, conditioning: $negative, latent: $reference }
      - positive:
          node: FluxKontextMultiReferenceLatentMethod
          conditioning: $positive
          reference_latents_method: index_timestep_zero
      - negative:
          node: FluxKontextMultiReferenceLatentMethod
          conditioning: $negative
          reference_latents_method: index_timestep_zero
      - latent: { node: EmptySD3LatentImage, width: $width, height: $height, batch_size: 1 }

qwen-image-edit-2509:
  extends: qwen-image-edit
  title: Qwen-Image-Edit 2509
  names: 'qwen[-_ ]?image[-_ ]?edit.*2509'
  download: https://huggingface.co/Comfy-Org/Qwen-Image-Edit_ComfyUI/resolve/main/split_files/diffusion_models/qwen_image_edit_2509_fp8_e4m3fn.safetensors
  steps: 20
  comfyui:
    version: 0.3.60
    edit:
      - model: { node: ModelSamplingAuraFlow, model: $model, shift: 3 }
      - model: { node: CFGNorm, model: $model, strength: 1 }
      - positive: { node: TextEncodeQwenImageEditPlus, clip: $clip, prompt: $prompt, "image{1}": $pictures }
      - negative: { node: TextEncodeQwenImageEditPlus, clip: $clip, prompt: $negative_prompt, "image{1}": $pictures }
      - each_picture:
          - reference: { node: VAEEncode, pixels: $picture, vae: $vae }
          - positive: { node: ReferenceLatent, conditioning: $positive, latent: $reference }
          - negative: { node: ReferenceLatent, conditioning: $negative, latent: $reference }
      - latent: { node: EmptySD3LatentImage, width: $width, height: $height, batch_size: 1 }
