sdxl:
  names: '(?<![a-z])xl|xl(?![a-z])'
  bases: [sdxl]
  size: 1024
  steps: 30
  cfg_scale: 6
  sampler_name: DPM++ 2M
  scheduler: Karras
  dialect: clip
  vram_gb: 9

pony:
  names: pony|autismmix
  bases: [sdxl]
  size: 1024
  steps: 25
  cfg_scale: 7
  sampler_name: Euler a
  scheduler: Automatic
  negative_prompt: score_4, score_5, score_6
  dialect: tags
  vram_gb: 9

illustrious:
  names: 'illustrious|noob[-_ ]?ai|ilxl'
  bases: [sdxl]
  size: 1024
  steps: 28
  cfg_scale: 5.5
  sampler_name: Euler a
  scheduler: Automatic
  negative_prompt: worst quality, low quality, lowres, bad anatomy, watermark
  dialect: tags
  vram_gb: 9
