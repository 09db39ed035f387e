package dev.easel.diffusion;

import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.pipeline.Components;
import dev.easel.diffusion.sd.ClipConditioner;
import dev.easel.diffusion.sd.ControlNets;
import dev.easel.diffusion.sd.SdModel;
import dev.easel.diffusion.sd.UnetDenoiser;
import dev.easel.diffusion.text.ClipTokenizer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** @deprecated the released form of {@link Components} */
@Deprecated
public record Assembly(
        Model model,
        List<Model.TextStage> text,
        Blueprint denoiser,
        Autoencoder decoding,
        Autoencoder encoding,
        Optional<ControlNet> controlNet,
        Optional<Blueprint> shell) {
    public static Assembly of(Model model, int clipSkip, Autoencoder autoencoder, Optional<ControlNet> controlNet) {
        return new Assembly(
                model,
                model.textStages(clipSkip),
                model.denoiser(),
                autoencoder,
                autoencoder.encoder().isPresent()
                        ? autoencoder
                        : model.autoencoder().orElse(autoencoder),
                controlNet,
                Optional.empty());
    }

    public Assembly decodingWith(Autoencoder other) {
        return new Assembly(model, text, denoiser, other, encoding, controlNet, shell);
    }

    public Assembly denoisingWith(Blueprint other) {
        return new Assembly(model, text, other, decoding, encoding, controlNet, shell);
    }

    /** The same, reusing deep features across steps if it can: a ControlNet steers those very layers. */
    public Assembly reusingFeatures() {
        return new Assembly(
                model,
                text,
                denoiser,
                decoding,
                encoding,
                controlNet,
                model.shell().filter(any -> controlNet.isEmpty()));
    }

    /** Those that every picture needs: all but the VAE's encoder. */
    public List<Blueprint> networks() {
        return Stream.of(
                        text.stream().map(Model.TextStage::network),
                        Stream.of(denoiser, decoding.decoder()),
                        controlNet.map(ControlNet::network).stream(),
                        shell.stream())
                .flatMap(part -> part)
                .toList();
    }

    Components current(ClipTokenizer tokenizer) {
        SdModel current = model.current();
        List<ClipConditioner.Encoder> encoders = text.stream()
                .map(stage -> new ClipConditioner.Encoder(stage.network(), stage.states(), stage.openClip()))
                .toList();
        return new Components(
                new ClipConditioner(encoders, tokenizer, current.version()),
                new UnetDenoiser(
                        current,
                        denoiser,
                        shell,
                        controlNet.map(each -> new ControlNets.Steering(each.network(), Map.of())).stream()
                                .toList(),
                        false),
                current.noise(),
                decoding.current(),
                encoding.current());
    }
}
