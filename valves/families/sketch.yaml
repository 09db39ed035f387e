sketch:
  size: 256
  steps: 20
  cfg_scale: 3
  sampler_name: Euler a
  scheduler: Automatic
  dialect: clip
