# The order in which Easel's own families are read. Of those whose `names` match a model, the last wins.
# A file that is not listed here is read after them, so a new family needs no line. docs/families.md has the format.
order:
  - unknown
  - sd15
  - sd2
  - sdxl
  - lcm
  - turbo
  - flux
  - flux-kontext
  - chroma
  - flux2-dev
  - flux2-klein
  - flux3-klein
  - qwen-image
  - qwen-image-edit
  - qwen-image-2.1
  - krea2
  - anima
  - moss-image
  - z-image
  - sketch
