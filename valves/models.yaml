# The models that Easel knows by name.
#
#   shortcuts  other names for mdl=
#   engines    those that can run it. The name implies the first, unless the engine valve is one of the others.
#   default    the engine uses it when no model is chosen
#   family     its entry in families/, where the name does not tell
#   successor  named when a retired model is refused
#   refusal    why it cannot be used
#   download   where the local engine gets it: a file in a Hugging Face repository, at one commit. The first picture
#              downloads it, unless pull_only leaves that to an admin's img:pull, which also takes a whole repository.
#              Its `parts` are further files that the model needs, each with the folder of models/ that it goes `into`.
#              With a `kind` it is a small model, which the first picture that needs it gets, with the files named `beside` it.
#              An `upscaler` or a `detector` goes into models/, and any other into KIND/NAME in the home folder.
#   upgrades   of a default: better families, the best first, each with how many times the arithmetic its picture takes.
#              One that is installed and fits the GPU is used in the default's place.

sketch:
  engines: [local]
  family: sketch

DreamShaper8_LCM:
  shortcuts: [dreamshaper-8-lcm, ds8]
  engines: [local]
  default: true
  family: lcm
  upgrades: { z-image: 60, klein: 20 }
  download:
    repository: Lykon/dreamshaper-8-lcm
    commit: 4645d8bc6a8e6b106d21606d63e8460cdad4f1a6
    file: DreamShaper8_LCM.safetensors
    bytes: 2133804992
    sha256: a4f3e1526c5dc4fcbe342f5c410d83ae202c7a415fcefcbb92e0f93fcd0a87c3
    licence: CreativeML OpenRAIL-M
    # The folder that holds CLIP's vocabulary, which single files lack.
    tokenizer: tokenizer

klein:
  engines: [local, forge, comfyui]
  download:
    repository: leejet/FLUX.2-klein-4B-GGUF
    commit: 3b1f5a9dc3abb32238b053aeb3d823c30afdacbd
    file: flux-2-klein-4b-Q8_0.gguf
    bytes: 4300629440
    sha256: 0bba6951258ec8f92d51114a8fa13e66828297bfff58a738f52729b3ef66fa28
    licence: Apache-2.0
    pull_only: true
    parts:
      - into: text_encoders
        repository: unsloth/Qwen3-4B-GGUF
        commit: 22c9fc8a8c7700b76a1789366280a6a5a1ad1120
        file: Qwen3-4B-Q8_0.gguf
        bytes: 4280405792
        sha256: eed555233267a33c7e8ee31682762cc7751b3f6d224039086e0e846f05fffa5d
      - into: vae
        repository: Comfy-Org/Flux-2-Klein-4B
        commit: 5b3abca5c0dc1ecd4eaf3340868d09063fc1c965
        file: split_files/vae/flux2-vae.safetensors
        bytes: 336211292
        sha256: 868fe7b343cc8f3a19dbcfcafbc3d5f888802be3f89bd81b65b3621a066ce8f3

z-image:
  engines: [local, forge, comfyui]
  download:
    repository: leejet/Z-Image-Turbo-GGUF
    file: z_image_turbo-Q8_0.gguf
    bytes: 6577440704
    sha256: df1c5baa86d1398c979495a6072dbcee79444fdb884a2445582ba0769c44e9a1
    licence: Apache-2.0
    pull_only: true
    parts:
      - into: text_encoders
        repository: unsloth/Qwen3-4B-GGUF
        commit: 22c9fc8a8c7700b76a1789366280a6a5a1ad1120
        file: Qwen3-4B-Q8_0.gguf
        bytes: 4280405792
        sha256: eed555233267a33c7e8ee31682762cc7751b3f6d224039086e0e846f05fffa5d
      - into: vae
        repository: Comfy-Org/z_image_turbo
        file: split_files/vae/ae.safetensors
        bytes: 335304388
        sha256: afc8e28272cd15db3919bacdb6918ce9c1ed22e96cb12c4d5ed0fba823529e38
    # Qwen's vocabulary, which a text encoder in safetensors lacks.
    qwen_tokenizer: { repository: Tongyi-MAI/Z-Image-Turbo, folder: tokenizer }

v1-5-pruned-emaonly:
  engines: [local, forge, automatic1111, comfyui]
  download:
    repository: stable-diffusion-v1-5/stable-diffusion-v1-5
    commit: 451f4fe16113bff5a5d2269ed5ad43b0592e9a14
    file: v1-5-pruned-emaonly.safetensors
    licence: CreativeML OpenRAIL-M
    pull_only: true

sd-turbo:
  engines: [local, forge, automatic1111, comfyui]
  download:
    repository: stabilityai/sd-turbo
    commit: b261bac6fd2cf515557d5d0707481eafa0485ec2
    licence: Stability AI Community
    pull_only: true

sdxl-turbo:
  engines: [local, forge, automatic1111, comfyui]
  download:
    repository: stabilityai/sdxl-turbo
    commit: 71153311d3dbb46851df1931d3ca6e939de83304
    licence: Stability AI Community
    pull_only: true

sdxs-512-dreamshaper:
  engines: [local]
  download:
    repository: IDKiro/sdxs-512-dreamshaper
    commit: 76f720262bb051da75666b22c902a78c8e16c763
    licence: OpenRAIL++
    pull_only: true

# Not for mdl=: two small autoencoders for vae=, and a ControlNet for ctl=canny.
taesd:
  engines: [local]
  download:
    repository: madebyollin/taesd
    commit: 614f76814bbe30edbe2e627ace1c2234c81a2c0e
    licence: MIT
    pull_only: true

taesdxl:
  engines: [local]
  download:
    repository: madebyollin/taesdxl
    commit: b20258aaef75ef61e659c1e0f14f251cf0ad153e
    licence: MIT
    pull_only: true

control_v11p_sd15_canny:
  engines: [local]
  download:
    repository: lllyasviel/control_v11p_sd15_canny
    commit: 115a470d547982438f70198e353a921996e2e819
    licence: OpenRAIL
    pull_only: true

# Not for mdl= either: an upscaler for hru=, and what finds faces, depth and poses. Each is downloaded at its first use.
RealESRGAN_x4plus:
  engines: [local]
  download:
    kind: upscaler
    repository: Comfy-Org/Real-ESRGAN_repackaged
    file: RealESRGAN_x4plus.safetensors
    sha256: 37f9a931c215f040aa6d50f711f2cb115f713c46df1d0d6469a8bd7bfe9a60bb
    bytes: 66857836
    licence: BSD-3-Clause

yunet:
  engines: [local]
  download:
    kind: detector
    repository: opencv/face_detection_yunet
    commit: 3cc26e7f1014a5ee5d74a42acee58bafc9d0a310
    file: face_detection_yunet_2023mar.onnx
    sha256: 8f2383e4dd3cfbb4553ea8718107fc0423210dc964f9f4280604804ed2552fa4
    bytes: 232589
    licence: MIT

depth-anything-v2-small:
  engines: [local]
  download:
    kind: detector
    repository: onnx-community/depth-anything-v2-small
    commit: 4472b7362082ad9968fee890ca0f1e5aca36b93d
    file: onnx/model.onnx
    sha256: afb6a5c28f3b6bf1618c6e43f02073ef9dfdc70e937502d51603e57b0a1df10c
    bytes: 99060839
    licence: Apache-2.0

movenet-multipose:
  engines: [local]
  download:
    kind: detector
    repository: Xenova/movenet-multipose-lightning
    commit: 8506174df310cf154b97352afa98d1ea4b1e4b47
    file: onnx/model.onnx
    sha256: 60f724a56f0119d22d2afcf530019db307c77d4ea598eb5bd53bb65afe93930d
    bytes: 19000000
    licence: Apache-2.0

# The embedded judge, which the `judge` valve chooses.
siglip:
  engines: [local]
  download:
    kind: judge
    repository: google/siglip2-base-patch16-224
    commit: 75de2d55ec2d0b4efc50b3e9ad70dba96a7b2fa2
    file: model.safetensors
    beside: [config.json, tokenizer.model]
    sha256: 612923381c76ec5a9bed335d1c48827e3f2e506ac31b044b63b2031fadee6a0b
    bytes: 1500800904
    licence: Apache-2.0

clip:
  engines: [local]
  download:
    kind: judge
    repository: sentence-transformers/clip-ViT-B-32
    commit: 327ab6726d33c0e22f920c83f2ff9e4bd38ca37f
    file: 0_CLIPModel/model.safetensors
    beside: [config.json, vocab.json, merges.txt]
    sha256: 99d28a652e6ec46629ab7047a0ac82c69b1fe11e0ce672c43af65d3a9a3fc05d
    bytes: 605000000
    licence: MIT

pickscore:
  engines: [local]
  download:
    kind: judge
    repository: yuvalkirstain/PickScore_v1
    file: model.safetensors
    beside: [config.json, vocab.json, merges.txt]
    bytes: 3900000000

# The content filter's classifier.
nudity:
  engines: [local]
  download:
    kind: judge
    repository: Marqo/nsfw-image-detection-384
    commit: 0c26ec22111b83f106d72a55f611ec35962bcb65
    file: model.safetensors
    sha256: 6bf2e0f64a1d20169736c2836e3a787b12379fdc08ba87f7d94a7a3d58eeefce
    bytes: 22404720
    licence: Apache-2.0

sd_xl_base_1.0.safetensors:
  shortcuts: [sdxl]
  engines: [forge, automatic1111, comfyui, local]
  download:
    repository: stabilityai/stable-diffusion-xl-base-1.0
    commit: 462165984030d82259a11f4367a4eed129e94a7b
    file: sd_xl_base_1.0.safetensors
    licence: OpenRAIL++
    pull_only: true

flux1-dev.safetensors: { shortcuts: [flux], engines: [forge, comfyui] }

gpt-image-2: { shortcuts: [gi2], engines: [openai], successor: gpt-image-2.6-flare }
gpt-image-2.5-flare: { shortcuts: [gi2.5f], engines: [openai] }
gpt-image-2.5-sunburst: { shortcuts: [gi2.5s], engines: [openai] }
gpt-image-2.6-flare: { shortcuts: [flare], engines: [openai], default: true }
gpt-image-2.6-sunburst: { shortcuts: [sunburst], engines: [openai] }
gpt-image-1: { engines: [openai], successor: gpt-image-2.6-flare }
gpt-image-1.5: { engines: [openai], successor: gpt-image-2.6-flare }
gpt-image-1-mini: { engines: [openai], successor: gpt-image-2.6-flare }
chatgpt-image-latest: { engines: [openai], successor: gpt-image-2.6-flare }
dall-e-3: { shortcuts: [d3], engines: [openai], successor: gpt-image-2.6-flare }
dall-e-2: { shortcuts: [d2], engines: [openai], successor: gpt-image-2.6-flare }
gpt-4o: { shortcuts: [g4o], engines: [openai], refusal: is a chat model and makes no stills, successor: gpt-image-2.6-flare }
gpt-4o-mini: { shortcuts: [g4om], engines: [openai], refusal: is a chat model and makes no stills, successor: gpt-image-2.6-flare }

gemini-3-pro-image: { shortcuts: [g3p], engines: [gemini], default: true }
gemini-nano-banana-2.1: { shortcuts: [nb], engines: [gemini] }
gemini-3.1-flash-image: { shortcuts: [g3.1f], engines: [gemini], successor: gemini-3-pro-image }
gemini-3.1-flash-lite-image: { shortcuts: [g3.1l], engines: [gemini] }
gemini-2.5-flash-image: { shortcuts: [g2.5f], engines: [gemini], successor: gemini-3-pro-image }
imagen-4.0-generate-001: { shortcuts: [i4], engines: [gemini], successor: gemini-3-pro-image }
veo: { engines: [gemini], refusal: makes video and no stills, successor: gemini-3-pro-image }

# Prices in US dollars, which the ledger and `monthly_budget` go by. A paid model with no line counts as the dearest here.
#
#   picture    one picture: a flat price, or by quality at 1024x1024 (OpenAI) or by size (Gemini). It counts until the vendor
#              tells its usage.
#   input, image_input, output, image_output    a million tokens of that usage. Cached input counts at the full price.
#
# They are the standard rates of developers.openai.com/api/docs/pricing and ai.google.dev/gemini-api/docs/pricing, as public
# copies of those pages gave them from August to December 2026. OpenAI bills a picture by tokens, so its `picture` figures are
# the usual counts at that rate. Correct a price, or add one, in the home folder's valves/models.yaml; all zeros make a model free.

price gpt-image-2:            { input: 5, image_input: 8, image_output: 30, picture: { low: 0.006, medium: 0.053, high: 0.211 } }
price gpt-image-2.5-flare:    { input: 5, image_input: 8, image_output: 30, picture: { low: 0.006, medium: 0.013, high: 0.053, max: 0.211 } }
price gpt-image-2.5-sunburst: { input: 5, image_input: 8, image_output: 30, picture: { low: 0.006, medium: 0.013, high: 0.053, max: 0.211 } }
price gpt-image-2.6-flare:    { input: 5, image_input: 8, image_output: 30, picture: { low: 0.025, medium: 0.043, high: 0.053, max: 0.211 } }
price gpt-image-2.6-sunburst: { input: 5, image_input: 8, image_output: 30, picture: { low: 0.025, medium: 0.043, high: 0.053, max: 0.211 } }

price gemini-3-pro-image:          { input: 2, output: 12, image_output: 120, picture: { 1k: 0.134, 2k: 0.134, 4k: 0.24 } }
price gemini-nano-banana-2.1:      { input: 1.5, output: 7.5, image_output: 30, picture: { 1k: 0.0336, 2k: 0.0504, 4k: 0.113 } }
price gemini-3.1-flash-image:      { input: 0.5, output: 3, image_output: 60, picture: { 1k: 0.067, 2k: 0.101, 4k: 0.151 } }
price gemini-3.1-flash-lite-image: { input: 0.25, output: 1.5, image_output: 30, picture: { 1k: 0.0336 } }
price gemini-2.5-flash-image:      { picture: 0.039 }

price gpt-6-astra:   { input: 10, output: 50 }
price gpt-6.1-sol:   { input: 2, output: 10 }
price gpt-6-sol:     { input: 2, output: 10 }
price gpt-6-luna:    { input: 0.1, output: 0.5 }
price gpt-5.6-sol:   { input: 4, output: 20 }
price gpt-5.6-terra: { input: 2, output: 12 }
price gpt-5.6-luna:  { input: 0.2, output: 1.2 }
price gpt-5.5:       { input: 5, output: 30 }
price gpt-5.5-pro:   { input: 30, output: 180 }
price gpt-5.4:       { input: 2.5, output: 15 }
price gpt-5.4-mini:  { input: 0.75, output: 4.5 }
price gpt-5.4-nano:  { input: 0.2, output: 1.25 }
price gpt-5.2:       { input: 1.75, output: 14 }
price gpt-5.1:       { input: 1.25, output: 10 }
price gpt-5:         { input: 1.25, output: 10 }
price gpt-5-mini:    { input: 0.25, output: 2 }
price gpt-5-nano:    { input: 0.05, output: 0.4 }
price gpt-4.1:       { input: 2, output: 8 }
price gpt-4.1-mini:  { input: 0.4, output: 1.6 }
price gpt-4.1-nano:  { input: 0.1, output: 0.4 }
price gpt-4o:        { input: 2.5, output: 10 }
price gpt-4o-mini:   { input: 0.15, output: 0.6 }
price o3:            { input: 2, output: 8 }
price o4-mini:       { input: 1.1, output: 4.4 }

price gemini-3.8-flash:      { input: 1.5, output: 7.5 }
price gemini-3.7-flash:      { input: 1.5, output: 7.5 }
price gemini-3.5-flash:      { input: 1.5, output: 9 }
price gemini-3.5-flash-lite: { input: 0.3, output: 2.5 }
price gemini-3.1-pro:        { input: 2, output: 12 }
price gemini-3.1-flash-lite: { input: 0.25, output: 1.5 }
price gemini-3-flash:        { input: 0.5, output: 3 }
price gemini-2.5-pro:        { input: 1.25, output: 10 }
price gemini-2.5-flash:      { input: 0.3, output: 2.5 }
price gemini-2.5-flash-lite: { input: 0.1, output: 0.4 }
