"""Drives a server with the vendors' own SDKs.

sdk_client.py easel URL KEY   uses Easel as OpenAI's SDK would, and prints what came back
sdk_client.py vendors URL     sends the requests that Easel's own are compared with
"""

import base64
import io
import json
import sys

import openai
from google import genai
from google.genai import types
from PIL import Image


def png(name, mode="RGB", colour="red"):
    file = io.BytesIO()
    Image.new(mode, (64, 48), colour).save(file, "PNG")
    return name, file.getvalue(), "image/png"


def sizes(reply):
    return [Image.open(io.BytesIO(base64.b64decode(image.b64_json))).size for image in reply.data]


def easel(url, key):
    client = openai.OpenAI(base_url=f"{url}/v1", api_key=key)
    chat = {"model": "easel", "messages": [{"role": "user", "content": "img sz=64 sea"}]}
    result = {
        "models": [model.id for model in client.models.list()],
        "chat": client.chat.completions.create(**chat).choices[0].message.content,
        "stream": "".join(
            chunk.choices[0].delta.content or "" for chunk in client.chat.completions.create(**chat, stream=True)
        ),
        "generated": sizes(client.images.generate(prompt="sea sd=1", model="easel", n=2, size="96x64")),
        "link": client.images.generate(prompt="sea", size="64x64", response_format="url").data[0].url,
        "edited": sizes(client.images.edit(prompt="night", image=png("a.png"), mask=png("m.png", "RGBA", 0))),
        "edited_list": sizes(client.images.edit(prompt="night", image=[png("a.png")])),
    }
    try:
        client.images.generate(prompt="stp=many sea")
    except openai.BadRequestError as error:
        result["error"] = error.code
    print(json.dumps(result))


def vendors(url):
    client = openai.OpenAI(base_url=f"{url}/v1", api_key="admins-openai")
    fox = {"prompt": "a fox", "n": 1}
    latest = "gpt-image-2.6-flare"
    client.images.generate(**fox, model=latest, size="1536x1024", quality="max")
    client.images.generate(**fox, model="dall-e-3", size="1792x1024", style="vivid", response_format="b64_json")
    client.images.edit(**fox, model=latest, size="1024x1024", image=png("image0.png"), mask=png("mask.png"))
    client.images.edit(**fox, model=latest, size="1024x1024", image=[png("image0.png"), png("image1.png")])

    google = genai.Client(api_key="admins-gemini", http_options=types.HttpOptions(base_url=url, api_version="v1beta"))
    config = types.GenerateContentConfig(
        response_modalities=["TEXT", "IMAGE"], image_config=types.ImageConfig(aspect_ratio="16:9", image_size="2K")
    )
    attached = types.Part.from_bytes(data=png("a.png")[1], mime_type="image/png")
    for contents in ("a fox", ["a fox", attached]):
        google.models.generate_content(model="gemini-3-pro-image", contents=contents, config=config)


if __name__ == "__main__":
    {"easel": easel, "vendors": vendors}[sys.argv[1]](*sys.argv[2:])
