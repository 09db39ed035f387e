# For a model that no family recognises. Its graph also serves every family that has none.
unknown:
  size: 1024
  steps: 20
  cfg_scale: 7
  dialect: prose
  comfyui:
    controlnet: true
    draw:
      - positive: { node: CLIPTextEncode, clip: $clip, text: $prompt }
      - negative: { node: CLIPTextEncode, clip: $clip, text: $negative_prompt }
      - latent: { node: EmptyLatentImage, width: $width, height: $height, batch_size: 1 }
