"""
title: Easel
description: Sends img commands to Easel, with each user's valves from the chat controls.
version: 0.1.0
license: MIT
"""

import re
from typing import Any

from pydantic import BaseModel, Field

COMMAND = re.compile(r"[\s\ufeff\u200b]*/?img(?:[\s\ufeff\u200b:\uff1a]|$)", re.IGNORECASE)
QUOTES = '"\u201c\u201d\u201e\u201f'
KEY = re.compile(
    r"((?<![a-z0-9])auth[=\uff1d]|(?:--|[\u2014\u2013])(?:[a-z0-9]{1,30}[_-]){0,3}auth\s+)"
    rf"(?:[{QUOTES}][^{QUOTES}\n]*[{QUOTES}]|\S+)",
    re.IGNORECASE,
)


def valve(kind: str, description: str) -> Any:
    """Unset unless the user chooses a value. Open WebUI's form picks its control by `type`."""
    return Field(default=None, description=description, json_schema_extra={"type": kind})


def text_of(message: dict[str, Any]) -> str:
    content = message.get("content") or ""
    return content if isinstance(content, str) else "\n".join(part["text"] for part in content if "text" in part)


def masked(message: dict[str, Any]) -> dict[str, Any]:
    content = message["content"]
    if isinstance(content, str):
        return {**message, "content": KEY.sub(r"\1********", content)}
    parts = [{**part, "text": KEY.sub(r"\1********", part["text"])} if "text" in part else part for part in content]
    return {**message, "content": parts}


def is_command(message: dict[str, Any]) -> bool:
    return message.get("role") == "user" and COMMAND.match(text_of(message)) is not None


class Filter:
    class Valves(BaseModel):
        priority: int = Field(default=0, description="Filters with lower numbers run first")
        easel_model: str = Field(default="easel", description="The id of Easel's model in Open WebUI")

    # Keys are not here, because Open WebUI stores these values in clear.
    class UserValves(BaseModel):
        engine: str | None = valve("string", "local, forge, automatic1111, comfyui, openai or gemini")
        model: str | None = valve("string", "A model's name or shortcut")
        size: str | None = valve("string", "Such as 768x512")
        aspect_ratio: str | None = valve("string", "Such as 16:9")
        steps: int | None = valve("integer", "Denoising steps")
        seed: int | None = valve("integer", "-1 is random")
        cfg_scale: float | None = valve("number", "Guidance scale")
        distilled_cfg_scale: float | None = valve("number", "Flux's distilled guidance")
        sampler_name: str | None = valve("string", "Such as Euler a")
        scheduler: str | None = valve("string", "Such as Karras")
        negative_prompt: str | None = valve("string", "Added to every negative prompt")
        enable_hr: bool | None = valve("boolean", "High-res pass")
        hr_scale: float | None = valve("number", "High-res enlargement")
        hr_upscaler: str | None = valve("string", "High-res upscaler")
        hr_distilled_cfg: float | None = valve("number", "Distilled guidance of the high-res pass")
        denoising_strength: float | None = valve("number", "How much the high-res pass repaints, 0 to 1")
        enhanced_prompt: bool | None = valve("boolean", "An LLM translates and enhances the prompt")
        quality_audit: bool | None = valve("boolean", "A vision model audits the picture")
        strict_audit: bool | None = valve("boolean", "The audit weighs misses harder")
        min_score: int | None = valve("integer", "Draws again while the audit's score is lower")
        fast_mode: bool | None = valve("boolean", "The local engine trades some exactness for speed")
        debug: bool | None = valve("boolean", "Shows the plan and the valves")
        workflow: str | None = valve("string", "A ComfyUI workflow, by name")

    def __init__(self) -> None:
        self.valves = self.Valves()

    def inlet(
        self,
        body: dict[str, Any],
        __user__: dict[str, Any] | None = None,
        __metadata__: dict[str, Any] | None = None,
    ) -> dict[str, Any]:
        messages = body.get("messages", [])
        newest: dict[str, Any] = next((message for message in reversed(messages) if message.get("role") == "user"), {})
        if not is_command(newest):
            return {**body, "messages": [masked(message) if is_command(message) else message for message in messages]}

        user = __user__ or {}
        chosen = user.get("valves")
        # These three would make Open WebUI ask the chat's model, or the web, about the command.
        rerouted = {key: value for key, value in body.items() if key not in ("features", "files", "tool_ids")}
        return {
            **rerouted,
            "model": self.valves.easel_model,
            "messages": [masked(newest)],
            "user": user.get("id"),
            "easel_controls": {
                "command": text_of(newest),
                "chat_id": (__metadata__ or {}).get("chat_id"),
                "valves": chosen.model_dump(exclude_none=True) if chosen else {},
            },
        }
