"""Records what the samplers and schedules of k-diffusion, diffusers and Forge compute.

sampler_reference.py FILE FORGE    FORGE is the folder of a copy of Forge's source
"""

import importlib
import json
import runpy
import sys
import types
from pathlib import Path
from unittest.mock import MagicMock, patch

import torch
from diffusers import DDIMScheduler, EulerDiscreteScheduler, UniPCMultistepScheduler
from diffusers.schedulers import AysSchedules


def k_diffusion_in(folder):
    """Without the package's own start-up, which imports its training and evaluation tools."""
    for name in [name for name in sys.modules if name.startswith("k_diffusion")]:
        del sys.modules[name]
    package = sys.modules["k_diffusion"] = types.ModuleType("k_diffusion")
    package.__path__ = [str(folder / "k_diffusion")]
    return importlib.import_module("k_diffusion.sampling")


sampling = k_diffusion_in(Path(torch.__file__).parents[1])
external = importlib.import_module("k_diffusion.external")

FORGE = Path(sys.argv[2])
sys.modules["modules.torch_utils"] = types.SimpleNamespace(float64=lambda _: torch.float64)
sys.modules["modules.models.diffusion.uni_pc"] = MagicMock()
sys.modules["backend.modules.k_prediction"] = types.SimpleNamespace(PredictionFlux=type(None))
sys.modules["modules"] = forge_settings = MagicMock()
forge = k_diffusion_in(FORGE)
forge_schedules, forge_restart, forge_ddim, forge_ddpm = (
    runpy.run_path(str(FORGE / f"{name}.py"))
    for name in (
        "modules/sd_schedulers",
        "modules/sd_samplers_extra",
        "modules/sd_samplers_timesteps_impl",
        "backend/modules/k_diffusion_extra",
    )
)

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


def seeded(method, sigmas, *arguments, **options):
    """For samplers that draw their noise from PyTorch's global generator."""
    torch.manual_seed(5)
    return method(denoise, torch.randn(1, 20) * sigmas[0], *arguments or [sigmas], disable=True, **options)


class GuidedNoise:
    """A1111's wrapper for DDIM, with an unguided estimate that is half the guided one."""

    def __init__(self, alphas):
        self.inner_model = types.SimpleNamespace(inner_model=types.SimpleNamespace(alphas_cumprod=alphas))

    def __call__(self, x, timestep):
        sigma = levels[int(timestep)]
        unscaled = x * (1 + sigma**2).sqrt()
        self.last_noise_uncond = (unscaled - denoise(unscaled, sigma) / 2) / sigma
        return (unscaled - denoise(unscaled, sigma)) / sigma


def cfg_pp():
    """It stops at the timestep before the last of its list, so one with no noise stands in for that."""
    alphas = scheduler().alphas_cumprod.clone()
    alphas[0] = 1
    torch.manual_seed(5)
    timesteps = torch.tensor([0, *range(124, 1000, 125)])
    return forge_ddim["ddim_cfgpp"](GuidedNoise(alphas), torch.randn(1, 1, 1, 20), timesteps, disable=True)[0, 0]


def forge_schedule(label, sdxl=False):
    forge_settings.shared.sd_model.is_sdxl = sdxl
    entry = forge_schedules["schedulers_map"][label]
    model = MagicMock(sigmas=levels)
    model.inner_model.forge_objects.unet.model.predictor.sigma = lambda timesteps: levels[timesteps]
    more = {"inner_model": model} if entry.need_inner_model else {}
    sigmas = entry.function(n=25, sigma_min=float(levels[0]), sigma_max=float(levels[-1]), device="cpu", **more)
    # Forge's KL Optimal alone ends at the lowest level, not at zero.
    return sampling.append_zero(sigmas[:-1])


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
karras = schedules["Karras"]
ends = (float(levels[0]), float(levels[-1]))
for label in ("HeunPP2", "IPNDM", "IPNDM_V", "DEIS"):
    samplers[label] = seeded(getattr(forge, f"sample_{label.lower()}"), karras)
samplers["DDPM"] = seeded(forge_ddpm["sample_ddpm"], karras)
samplers["DPM++ 2M SDE Heun"] = seeded(
    forge.sample_dpmpp_2m_sde, karras, solver_type="heun", noise_sampler=lambda *_: torch.randn(1, 20)
)
samplers["DPM adaptive"] = seeded(sampling.sample_dpm_adaptive, karras, *ends)
samplers["DDIM CFG++"] = cfg_pp()
for steps, suffix in ((STEPS, ""), (8, " in 8"), (9, " in 9")):
    samplers["DPM fast" + suffix] = seeded(sampling.sample_dpm_fast, karras, *ends, steps)
for steps, suffix in ((STEPS, ""), (20, " in 20"), (40, " in 40")):
    samplers["Restart" + suffix] = seeded(forge_restart["restart_sampler"], sampling.get_sigmas_karras(steps, *ends))
for label in ("Polyexponential", "KL Optimal", "DDIM", "Turbo"):
    schedules[label] = forge_schedule(label)
for label in (f"Align Your Steps {table}" for table in ("GITS", 11, 32)):
    schedules |= {label: forge_schedule(label), f"{label} for SDXL": forge_schedule(label, sdxl=True)}
reference = {
    "schedules": {name: sigmas.tolist() for name, sigmas in schedules.items()},
    "samplers": {label: result[0].tolist() for label, result in samplers.items()},
}
Path(sys.argv[1]).write_text(json.dumps(reference) + "\n")
