sd2:
  names: 'sd[-_ ]?v?2[._-]?[01]|v2[-_.][01]_768|stable-diffusion-2'
  bases: [sd2]
  size: 768
  steps: 25
  cfg_scale: 7.5
  sampler_name: Euler a
  scheduler: Automatic
  negative_prompt: lowres, blurry, deformed, watermark
  dialect: clip
  vram_gb: 5
