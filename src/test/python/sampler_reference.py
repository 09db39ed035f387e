"""Records what k-diffusion's samplers and diffusers' schedules compute: sampler_reference.py FILE."""

import importlib
import json
import sys
import types
from pathlib import Path
from unittest.mock import patch

import torch
from diffusers import EulerDiscreteScheduler

# The package's own start-up imports its training and evaluation tools.
package = sys.modules["k_diffusion"] = types.ModuleType("k_diffusion")
package.__path__ = [str(Path(torch.__file__).parents[1] / "k_diffusion")]
sampling = importlib.import_module("k_diffusion.sampling")
external = importlib.import_module("k_diffusion.external")

SAMPLERS = {
    "Euler": "euler",
    "Euler a": "euler_ancestral",
    "Heun": "heun",
    "DPM2": "dpm_2",
    "DPM2 a": "dpm_2_ancestral",
    "DPM++ 2M": "dpmpp_2m",
    "DPM++ 2S a": "dpmpp_2s_ancestral",
    "DPM++ 2M SDE": "dpmpp_2m_sde",
}
STEPS = 7


def denoise(x, sigma):
    return torch.tanh(x / (1 + sigma**2)) + 0.1 * torch.sin(sigma)


def sample(name, sigmas):
    generator = torch.Generator().manual_seed(5)

    def noise(*_):
        return torch.randn(1, 20, generator=generator)

    with patch.object(sampling, "default_noise_sampler", lambda _: noise):
        extra = {"noise_sampler": noise} if name.endswith("sde") else {}
        return getattr(sampling, f"sample_{name}")(denoise, noise() * sigmas[0], sigmas, disable=True, **extra)


def scheduler(**options):
    result = EulerDiscreteScheduler(beta_start=0.00085, beta_end=0.012, beta_schedule="scaled_linear", **options)
    result.set_timesteps(STEPS)
    return result


levels = ((1 - scheduler().alphas_cumprod) / scheduler().alphas_cumprod).sqrt()
schedules = {
    "Uniform": external.DiscreteSchedule(levels, False).get_sigmas(STEPS),
    "Karras": sampling.get_sigmas_karras(STEPS, levels[0], levels[-1]),
    "Exponential": sampling.get_sigmas_exponential(STEPS, levels[0], levels[-1]),
    "Beta": scheduler(use_beta_sigmas=True).sigmas,
}
reference = {
    "schedules": {name: sigmas.tolist() for name, sigmas in schedules.items()},
    "samplers": {label: sample(name, schedules["Karras"])[0].tolist() for label, name in SAMPLERS.items()},
}
Path(sys.argv[1]).write_text(json.dumps(reference) + "\n")
