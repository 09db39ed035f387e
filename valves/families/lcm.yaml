# Comes before lcm, which then wins wherever the architecture is not known.
sdxl-lcm:
  names: lcm
  bases: [sdxl]
  size: 1024
  steps: 6
  cfg_scale: 1
  sampler_name: LCM
  scheduler: Automatic
  dialect: clip
  vram_gb: 9

lcm:
  names: lcm
  bases: [sd15, sd2]
  size: 512
  steps: 5
  cfg_scale: 1
  sampler_name: LCM
  scheduler: Automatic
  dialect: clip
  vram_gb: 4
  # What guides to LCM advise, for three times the work.
  when: { gpu: { steps: 8, cfg_scale: 2 } }

# Distilled models that take their guidance as an input, such as LCM Dreamshaper v7.
lcm-guided:
  names: 'lcm[-_ ]?dreamshaper[-_ ]?v7'
  size: 512
  steps: 4
  cfg_scale: 8
  sampler_name: LCM
  scheduler: Automatic
  dialect: clip
  vram_gb: 4

sdxl-lcm-guided:
  size: 1024
  steps: 4
  cfg_scale: 8
  sampler_name: LCM
  scheduler: Automatic
  dialect: clip
  vram_gb: 9
