moss-image:
  title: MOSS-Image
  names: 'moss[-_ ]?image'
  shortcuts: [moss]
  bases: [moss-image]
  licence: Apache-2.0
  download: https://huggingface.co/Comfy-Org/MOSS-Image/resolve/main/diffusion_models/moss_image_sft_int8_convrot.safetensors
  size: 1024
  size_step: 16
  steps: 25
  cfg_scale: 2.5
  sampler_name: Euler
  scheduler: Simple
  dialect: prose
  negative_prompt: worst quality, bad anatomy, watermark
  when:
    comfyui: { sampler_name: er_sde }
    editing: { steps: 30, cfg_scale: 4, sampler_name: Euler, scheduler: Normal }
  edit_pictures: 3
  companions:
    # The prompt rewriters of Qwen-Image 2.1 and FLUX 3 are tuned copies of the same model.
    text_encoder:
      names: 'qwen[-_]?3[._]5[-_]9b(?!.*(_pe_|upsampler|mmproj))'
      download: https://huggingface.co/Comfy-Org/MOSS-Image/resolve/main/text_encoders/qwen3.5_9b_w4a8_gptq.safetensors
    vae:
      names: 'flux[-_.]?2|full_encoder_small_decoder'
      download: https://huggingface.co/Comfy-Org/MOSS-Image/resolve/main/vae/flux2-vae_small.safetensors
    edit_lora:
      names: 'moss[-_]?image[-_]edit'
      download: https://huggingface.co/Comfy-Org/MOSS-Image/resolve/main/loras/moss_image_edit_lora_rank_64_bf16.safetensors
  comfyui:
    version: 0.41.3
    edit_version: 0.43.0
    clip_type: moss_image
    draw:
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - latent: { node: EmptyFlux2LatentImage, width: $width, height: $height, batch_size: 1 }
    edit:
      - model:
          node: SkipLayerGuidanceDiTSimple
          model: $model
          double_layers: ''
          single_layers: '22'
          start_percent: 0
          end_percent: 1
      - positive:
          node: TextEncodeMOSSImageEdit
          clip: $clip
          prompt: $prompt
          vae: $vae
          edit_format: Moss-Image-Edit
          image_strength: 1
          images.image_{0}: $pictures
      - negative:
          node: TextEncodeMOSSImageEdit
          clip: $clip
          prompt: $negative_prompt
          vae: $vae
          edit_format: Moss-Image-Edit
          image_strength: 1
          images.image_{0}: $pictures
      - latent: { node: EmptyFlux2LatentImage, width: $width, height: $height, batch_size: 1 }

moss-image-base:
  extends: moss-image
  title: MOSS-Image Base
  names: 'moss[-_ ]?image.*base'
  download: https://huggingface.co/Comfy-Org/MOSS-Image/resolve/main/diffusion_models/moss_image_base_int8_convrot.safetensors
  comfyui:
    draw:
      - model:
          node: SkipLayerGuidanceDiTSimple
          model: $model
          double_layers: ''
          single_layers: '22'
          start_percent: 0
          end_percent: 0.5
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - latent: { node: EmptyFlux2LatentImage, width: $width, height: $height, batch_size: 1 }
