sd15:
  names: 'sd[-_ ]?v?1[._-]?5|v1[-_.][45]|dreamshaper|realistic[-_ ]?vision'
  bases: [sd15]
  size: 512
  steps: 20
  cfg_scale: 7
  sampler_name: Euler a
  scheduler: Automatic
  negative_prompt: lowres, blurry, deformed, watermark
  dialect: clip
  vram_gb: 4
