package dev.easel.data.gallery;

import static dev.easel.base.Text.quote;

import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import java.net.URI;
import java.util.Optional;
import java.util.function.Supplier;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;
import software.amazon.awssdk.services.s3.model.NoSuchBucketException;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;

/** Pictures in an S3 bucket. Keys and region come from Easel's own variables, so the SDK asks no metadata service. */
final class BucketFiles implements PictureFiles {
    private final S3Client client;
    private final String bucket;
    private final String prefix;

    BucketFiles(Environment environment) {
        bucket = required(environment, Variable.S3_BUCKET);
        prefix = environment.value(Variable.S3_PREFIX);
        S3ClientBuilder builder = S3Client.builder()
                .region(Region.of(environment.value(Variable.S3_REGION)))
                .credentialsProvider(StaticCredentialsProvider.create(AwsBasicCredentials.create(
                        required(environment, Variable.S3_ACCESS_KEY), required(environment, Variable.S3_SECRET_KEY))))
                // Many servers that speak S3 know neither the newer checksums nor chunked signatures.
                .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
                .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
                .serviceConfiguration(service -> service.chunkedEncodingEnabled(false));
        Optional<String> endpoint = environment.offline()
                ? Optional.of(required(environment, Variable.S3_ENDPOINT))
                : environment.find(Variable.S3_ENDPOINT);
        endpoint.ifPresent(url -> builder.endpointOverride(addressOf(url)).forcePathStyle(true));
        client = builder.build();
    }

    static boolean isWanted(Environment environment) {
        return environment.has(Variable.S3_BUCKET) || environment.has(Variable.S3_ENDPOINT);
    }

    @Override
    public void write(String name, byte[] bytes) {
        call(
                "store the picture",
                () -> client.putObject(
                        put -> put.bucket(bucket)
                                .key(prefix + name)
                                .contentType(
                                        name.endsWith(".png")
                                                ? "image/png"
                                                : name.endsWith(Gallery.SOURCE) ? "application/zip" : "image/jpeg"),
                        RequestBody.fromBytes(bytes)));
    }

    @Override
    public Optional<byte[]> read(String name) {
        return call("give the picture", () -> {
            try {
                return Optional.of(
                        client.getObjectAsBytes(get -> get.bucket(bucket).key(prefix + name))
                                .asByteArrayUnsafe());
            } catch (NoSuchKeyException e) {
                return Optional.empty();
            }
        });
    }

    @Override
    public void delete(String name) {
        call(
                "delete the picture",
                () -> client.deleteObject(delete -> delete.bucket(bucket).key(prefix + name)));
    }

    /** Makes the bucket if there is none. */
    @Override
    public void check() {
        call("open", () -> {
            try {
                return client.headBucket(head -> head.bucket(bucket));
            } catch (NoSuchBucketException e) {
                return client.createBucket(create -> create.bucket(bucket));
            }
        });
    }

    private <T> T call(String action, Supplier<T> request) {
        try {
            return request.get();
        } catch (SdkException e) {
            throw EaselException.external(
                    "bucket",
                    "The S3 bucket %s did not %s (%s). An admin checks the server and the EASEL_S3_ variables."
                            .formatted(quote(bucket), action, Text.reason(e)));
        }
    }

    private static URI addressOf(String url) {
        if (!url.matches("https?://[\\w.:\\[\\]-]+(/[\\w./-]*)?")) {
            throw EaselException.badInput(
                    "bad_value", "EASEL_S3_ENDPOINT is an http or https address with no password in it.");
        }
        return URI.create(url);
    }

    private static String required(Environment environment, Variable<String> name) {
        return environment
                .find(name)
                .orElseThrow(() -> EaselException.badInput(
                        "bad_value", "Pictures are to go to S3, but %s is not set.".formatted(name)));
    }
}
