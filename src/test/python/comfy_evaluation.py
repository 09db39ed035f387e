"""Works out what a ComfyUI graph would draw, by evaluating its nodes. It shares nothing with Easel."""

import json
import math
import re

PICTURE_OUTPUTS = ("SaveImage", "SaveImageAdvanced", "PreviewImage")
SAMPLER = re.compile(r"KSampler(?!Select).*|SamplerCustom.*|XlabsSampler")
TEXT_FIELDS = ("text", "prompt", "text_g", "text_l", "clip_l", "t5xxl")
CONDITIONINGS = ("conditioning", "conditioning_1", "conditioning_2", "conditioning_to", "conditioning_from")
PICTURES = ("latent_image", "samples", "samples_to", "latent", "pixels", "images", "image", "destination", "input")
PICTURES += ("av_latent", "image_a")

# The slot of the negative output, in classes that have both. The positive one is just before it.
NEGATIVE_SLOTS = {"ApplyInstantID": 2, "Efficient Loader": 2, "BrushNet": 2, "PowerPaint": 2, "Attention couple": 2}


def is_link(value):
    return isinstance(value, list) and len(value) == 2 and isinstance(value[1], int)


class Evaluation:
    def __init__(self, graph):
        self.graph = graph

    def kind(self, node):
        return self.graph[node].get("class_type", "")

    def inputs(self, node):
        """Without the branch that a switch has turned off."""
        inputs = self.graph[node]["inputs"]
        if self.kind(node) == "ComfySwitchNode":
            return {"input": inputs.get("on_true" if self.value(inputs["switch"]) else "on_false")}
        return inputs

    def upstream(self, node):
        """The node and those that run before it, in an order in which they could run."""
        order = []

        def visit(each):
            if each in self.graph and each not in order:
                for value in filter(is_link, self.inputs(each).values()):
                    visit(str(value[0]))
                order.append(each)

        visit(node)
        return order

    def outputs(self):
        return [node for node in self.graph if self.kind(node) in PICTURE_OUTPUTS and self.samplers(node)]

    def samplers(self, node):
        return [each for each in self.upstream(node) if SAMPLER.fullmatch(self.kind(each))]

    def value(self, given):
        """A number or a text, or None if it cannot be told."""
        if not is_link(given):
            return given
        node, slot = str(given[0]), given[1]
        if self.kind(node) == "GetImageSize":
            return (*(self.size(self.inputs(node)["image"]) or (None, None)), 1)[slot]
        values = {name: self.value(value) for name, value in self.inputs(node).items()}
        try:
            return computed(self.kind(node), values, slot)
        except (AttributeError, TypeError, KeyError, ValueError):
            return None

    def setting(self, sampler, *names):
        """From the sampler, or from the nodes that give it noise, a guider or sigmas."""
        inputs = self.inputs(sampler)
        for name in names:
            if name in inputs:
                return self.value(inputs[name])
        helpers = [inputs.get(name) for name in ("noise", "guider", "sigmas", "input")]
        found = (self.setting(str(link[0]), *names) for link in helpers if is_link(link))
        return next((value for value in found if value is not None), None)

    def prompts(self, sampler, negative):
        inputs = self.inputs(sampler)
        if "guider" in inputs or "input" in inputs:
            return self.prompts(str(inputs.get("guider", inputs.get("input"))[0]), negative)
        names = ("negative", "neg_conditioning") if negative else ("positive", "cond1", "conditioning")
        return [text for name in names for text in self.texts(inputs.get(name))]

    def texts(self, link):
        """Those that are encoded in a conditioning."""
        if not is_link(link) or self.kind(str(link[0])) == "ConditioningZeroOut":
            return []
        node, inputs = str(link[0]), self.inputs(str(link[0]))
        if "negative" in inputs or "negative_prompt" in inputs:
            negative = link[1] == NEGATIVE_SLOTS.get(self.kind(node), 1)
            names = ("negative", "negative_prompt") if negative else ("positive", "prompt")
            typed = "negative_prompt" in inputs or self.kind(node) == "Efficient Loader"
            fields, links = (names, ()) if typed else ((), names)
        else:
            fields, links = TEXT_FIELDS, (*CONDITIONINGS, "positive", "input")
        own = [str(self.value(inputs[name])) for name in fields if name in inputs]
        return own + [text for name in links for text in self.texts(inputs.get(name))]

    def size(self, link):
        """Of a latent or a picture, or None where it follows a loaded picture."""
        if not is_link(link):
            return None
        inputs = self.inputs(str(link[0]))
        for prefix in ("", "empty_latent_"):
            size = self.value(inputs.get(prefix + "width")), self.value(inputs.get(prefix + "height"))
            if all(isinstance(side, int | float) and side > 0 for side in size):
                return size
        source = next((inputs[name] for name in PICTURES if name in inputs), None)
        size, factor = self.size(source), self.value(inputs.get("scale_by", 1))
        return size and (size[0] * factor, size[1] * factor)


def computed(kind, values, slot):
    if kind.startswith("Primitive") or kind == "ComfySwitchNode":
        return values.get("value", values.get("input"))
    if kind == "PreviewAny":
        return str(values["source"])
    if kind == "StringConcatenate":
        return values["string_a"] + values["delimiter"] + values["string_b"]
    if kind == "StringReplace":
        return values["string"].replace(values["find"], values["replace"])
    if kind == "CustomCombo":
        return values["index" if slot else "choice"]
    if kind == "ComfyNumberConvert":
        return int(float(values["value"])) if slot else float(values["value"])
    if kind == "JsonExtractString":
        found = json.loads(values["json_string"])[values["key"]]
        return found if isinstance(found, str) else json.dumps(found)
    if kind == "ResolutionSelector":
        shape = [int(side) for side in re.findall(r"\d+", values["aspect_ratio"])[:2]]
        unit = values.get("multiple", 8)
        return round(shape[slot] * math.sqrt(values["megapixels"] * 2**20 / math.prod(shape)) / unit) * unit
    if kind == "ComfyMathExpression":
        return arithmetic(values["expression"], {name[-1]: value for name, value in values.items() if "." in name})
    # A model that rewrites a prompt is taken to keep what it is told.
    texts = [
        value for name, value in values.items() if re.search("text|prompt|string", name) and isinstance(value, str)
    ]
    return " ".join(texts) if texts else None


def arithmetic(expression, variables):
    functions = {"max": max, "min": min, "round": round, "int": int, "floor": math.floor, "ceil": math.ceil}
    if not re.fullmatch(r"[\w\s+\-*/%(),]*", expression) or set(re.findall(r"[^\W\d]\w*", expression)) - {
        *functions,
        *variables,
    }:
        return None
    return eval(expression, {"__builtins__": functions}, variables)
