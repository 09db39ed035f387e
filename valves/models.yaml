# The models that Easel knows by name.
#
#   shortcuts  other names for mdl=
#   engines    those that can run it. The name implies the first, unless the engine valve is one of the others.
#   default    the engine uses it when no model is chosen
#   family     its preset in families.yaml, where the name does not tell
#   successor  named when a retired model is refused
#   refusal    why it cannot be used
#   download   where the local engine gets it: a file in a Hugging Face repository, at one commit

sketch:
  engines: [local]
  family: sketch

DreamShaper8_LCM:
  shortcuts: [dreamshaper-8-lcm, ds8]
  engines: [local]
  default: true
  family: lcm
  download:
    repository: Lykon/dreamshaper-8-lcm
    commit: 4645d8bc6a8e6b106d21606d63e8460cdad4f1a6
    file: DreamShaper8_LCM.safetensors
    bytes: 2133804992
    sha256: a4f3e1526c5dc4fcbe342f5c410d83ae202c7a415fcefcbb92e0f93fcd0a87c3
    licence: CreativeML OpenRAIL-M
    # The folder that holds CLIP's vocabulary, which single files lack.
    tokenizer: tokenizer

flux1-dev.safetensors: { shortcuts: [flux], engines: [forge, comfyui] }
sd_xl_base_1.0.safetensors: { shortcuts: [sdxl], engines: [forge, automatic1111, comfyui] }

gpt-image-2: { shortcuts: [gi2], engines: [openai], default: true }
gpt-image-2.5-flare: { shortcuts: [gi2.5f], engines: [openai] }
gpt-image-2.5-sunburst: { shortcuts: [gi2.5s], engines: [openai] }
gpt-image-2.6-flare: { shortcuts: [flare], engines: [openai] }
gpt-image-2.6-sunburst: { shortcuts: [sunburst], engines: [openai] }
gpt-image-1: { engines: [openai], successor: gpt-image-2 }
gpt-image-1.5: { engines: [openai], successor: gpt-image-2 }
gpt-image-1-mini: { engines: [openai], successor: gpt-image-2 }
chatgpt-image-latest: { engines: [openai], successor: gpt-image-2 }
dall-e-3: { shortcuts: [d3], engines: [openai], successor: gpt-image-2 }
dall-e-2: { shortcuts: [d2], engines: [openai], successor: gpt-image-2 }
gpt-4o: { shortcuts: [g4o], engines: [openai], refusal: is a chat model and makes no stills, successor: gpt-image-2 }
gpt-4o-mini: { shortcuts: [g4om], engines: [openai], refusal: is a chat model and makes no stills, successor: gpt-image-2 }

gemini-3-pro-image: { shortcuts: [g3p], engines: [gemini], default: true }
gemini-nano-banana-2.1: { shortcuts: [nb], engines: [gemini] }
gemini-3.1-flash-image: { shortcuts: [g3.1f], engines: [gemini], successor: gemini-3-pro-image }
gemini-3.1-flash-lite-image: { shortcuts: [g3.1l], engines: [gemini] }
gemini-2.5-flash-image: { shortcuts: [g2.5f], engines: [gemini], successor: gemini-3-pro-image }
imagen-4.0-generate-001: { shortcuts: [i4], engines: [gemini], successor: gemini-3-pro-image }
veo: { engines: [gemini], refusal: makes video and no stills, successor: gemini-3-pro-image }
