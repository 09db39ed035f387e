sdxs:
  names: sdxs
  size: 512
  steps: 1
  cfg_scale: 1
  sampler_name: Euler
  scheduler: SGM Uniform
  dialect: clip
  vram_gb: 4

turbo:
  names: 'sd[-_ ]?(xl)?[-_ ]?turbo'
  size: 512
  steps: 4
  cfg_scale: 1
  sampler_name: Euler a
  scheduler: SGM Uniform
  dialect: clip
  vram_gb: 9

# Community SDXL models with Turbo or Lightning merged in keep SDXL's size.
sdxl-fast:
  names: '(?<!sd[-_ ]?)xl.*(turbo|lightning|lcm)|xl.*(lightning|lcm)'
  bases: [sdxl]
  size: 1024
  steps: 6
  cfg_scale: 2
  sampler_name: Euler a
  scheduler: SGM Uniform
  dialect: clip
  vram_gb: 9
