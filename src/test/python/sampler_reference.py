"""Records what k-diffusion's samplers and diffusers' schedules compute: sampler_reference.py FILE."""

import importlib
import json
import sys
import types
from pathlib import Path
from unittest.mock import patch

import torch
from diffusers import DDIMScheduler, EulerDiscreteScheduler, UniPCMultistepScheduler
from diffusers.schedulers import AysSchedules

# The package's own start-up imports its training and evaluation tools.
package = sys.modules["k_diffusion"] = types.ModuleType("k_diffusion")
package.__path__ = [str(Path(torch.__file__).parents[1] / "k_diffusion")]
sampling = importlib.import_module("k_diffusion.sampling")
external = importlib.import_module("k_diffusion.external")

SAMPLERS = {
    "Euler": "euler",
    "Euler a": "euler_ancestral",
    "Heun": "heun",
    "LMS": "lms",
    "DPM2": "dpm_2",
    "DPM2 a": "dpm_2_ancestral",
    "DPM++ 2M": "dpmpp_2m",
    "DPM++ 2S a": "dpmpp_2s_ancestral",
    "DPM++ SDE": "dpmpp_sde",
    "DPM++ 2M SDE": "dpmpp_2m_sde",
    "DPM++ 3M SDE": "dpmpp_3m_sde",
}
STEPS = 7
BETAS = {"beta_start": 0.00085, "beta_end": 0.012, "beta_schedule": "scaled_linear"}


def denoise(x, sigma):
    return torch.tanh(x / (1 + sigma**2)) + 0.1 * torch.sin(sigma)


def sample(name, sigmas):
    generator = torch.Generator().manual_seed(5)

    def noise(*_):
        return torch.randn(1, 20, generator=generator)

    walked = {}

    def brownian(start, end):
        """One path from each level, lengthened as it is asked for, where k-diffusion would keep a seeded tree."""
        reached, way = walked.get(float(start), (start, 0))
        way = way + (reached - end).sqrt() * noise()
        walked[float(start)] = (end, way)
        return way / (start - end).sqrt()

    with patch.object(sampling, "default_noise_sampler", lambda _: noise):
        extra = {"noise_sampler": brownian} if name.endswith("sde") else {}
        return getattr(sampling, f"sample_{name}")(denoise, noise() * sigmas[0], sigmas, disable=True, **extra)


def sample_with(solver, steps, sigma_at):
    """diffusers keeps the latent at unit variance, and takes the noise in place of the clean estimate."""
    solver.set_timesteps(steps)
    x = torch.randn(1, 20, generator=torch.Generator().manual_seed(5))
    for step, timestep in enumerate(solver.timesteps):
        sigma = sigma_at(step, timestep)
        unscaled = x * (1 + sigma**2).sqrt()
        x = solver.step((unscaled - denoise(unscaled, sigma)) / sigma, timestep, x).prev_sample
    return x


def scheduler(steps=STEPS, **options):
    result = EulerDiscreteScheduler(**BETAS, **options)
    result.set_timesteps(steps)
    return result


levels = ((1 - scheduler().alphas_cumprod) / scheduler().alphas_cumprod).sqrt()
discrete = external.DiscreteSchedule(levels, False)
schedules = {
    "Uniform": discrete.get_sigmas(STEPS),
    "Normal": discrete.get_sigmas(STEPS),
    "Simple": scheduler(8, timestep_spacing="trailing").sigmas,
    "SGM Uniform": sampling.append_zero(discrete.get_sigmas(STEPS + 1)[:-2]),
    "Karras": sampling.get_sigmas_karras(STEPS, levels[0], levels[-1]),
    "Exponential": sampling.get_sigmas_exponential(STEPS, levels[0], levels[-1]),
    "Beta": scheduler(use_beta_sigmas=True).sigmas,
    "Align Your Steps": torch.tensor(AysSchedules["StableDiffusionSigmas"]),
    "Align Your Steps for SDXL": torch.tensor(AysSchedules["StableDiffusionXLSigmas"]),
    "Automatic": scheduler().sigmas,
}
samplers = {label: sample(name, schedules["Karras"]) for label, name in SAMPLERS.items()}
uni_pc = UniPCMultistepScheduler(**BETAS, use_karras_sigmas=True)
samplers["UniPC"] = sample_with(uni_pc, STEPS, lambda step, _: uni_pc.sigmas[step])
ddim = DDIMScheduler(**BETAS, timestep_spacing="trailing", clip_sample=False)
samplers["DDIM"] = sample_with(ddim, 8, lambda _, timestep: levels[timestep])
reference = {
    "schedules": {name: sigmas.tolist() for name, sigmas in schedules.items()},
    "samplers": {label: result[0].tolist() for label, result in samplers.items()},
}
Path(sys.argv[1]).write_text(json.dumps(reference) + "\n")
