flux-kontext:
  extends: flux
  title: Flux.1 Kontext
  names: kontext
  shortcuts: [kontext]
  download: https://huggingface.co/Comfy-Org/flux1-kontext-dev_ComfyUI/resolve/main/split_files/diffusion_models/flux1-dev-kontext_fp8_scaled.safetensors
  size_step: 16
  distilled_cfg_scale: 2.5
  edit_pictures: 2
  forge:
    edits: true
  comfyui:
    version: 0.3.42
    edit:
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - each_picture:
          - reference: { node: VAEEncode, pixels: $picture, vae: $vae }
          - positive: { node: ReferenceLatent, conditioning: $positive, latent: $reference }
          - negative: { node: ReferenceLatent, conditioning: $negative, latent: $reference }
      - positive: { node: FluxGuidance, conditioning: $positive, guidance: $guidance }
      - latent: { node: EmptySD3LatentImage, width: $width, height: $height, batch_size: 1 }
