# Presets for families of models: the lowest layer of the valves. Any user valve may stand in a preset.
#
#   names    a regular expression, searched for in the model's name in any case. The last family that matches wins.
#   bases    the architectures it comes in. Where Easel can read the model's file, other architectures do not match.
#   dialect  how the LLM writes for it: clip (short, subject first), tags or prose.

unknown:
  size: 1024
  steps: 20
  cfg_scale: 7
  dialect: prose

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

sdxl:
  names: '(?<![a-z])xl|xl(?![a-z])'
  bases: [sdxl]
  size: 1024
  steps: 30
  cfg_scale: 6
  sampler_name: DPM++ 2M
  scheduler: Karras
  dialect: clip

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

lcm:
  names: lcm
  bases: [sd15, sd2]
  size: 512
  steps: 5
  cfg_scale: 1
  sampler_name: LCM
  scheduler: Automatic
  dialect: clip

# Distilled models that take their guidance as an input, such as LCM Dreamshaper v7.
lcm-guided:
  names: 'lcm[-_ ]?dreamshaper[-_ ]?v7'
  size: 512
  steps: 4
  cfg_scale: 8
  sampler_name: LCM
  scheduler: Automatic
  dialect: clip

sdxl-lcm-guided:
  size: 1024
  steps: 4
  cfg_scale: 8
  sampler_name: LCM
  scheduler: Automatic
  dialect: clip

sdxs:
  names: sdxs
  size: 512
  steps: 1
  cfg_scale: 1
  sampler_name: Euler
  scheduler: SGM Uniform
  dialect: clip

turbo:
  names: 'sd[-_ ]?(xl)?[-_ ]?turbo'
  size: 512
  steps: 4
  cfg_scale: 1
  sampler_name: Euler a
  scheduler: SGM Uniform
  dialect: clip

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

flux:
  names: flux
  bases: [flux]
  size: 1024
  steps: 20
  cfg_scale: 1
  distilled_cfg_scale: 3.5
  sampler_name: Euler
  scheduler: Simple
  dialect: prose

flux-schnell:
  names: flux.*schnell
  bases: [flux]
  size: 1024
  steps: 4
  cfg_scale: 1
  sampler_name: Euler
  scheduler: Simple
  dialect: prose

sketch:
  size: 256
  steps: 20
  cfg_scale: 3
  sampler_name: Euler a
  scheduler: Automatic
  dialect: clip
