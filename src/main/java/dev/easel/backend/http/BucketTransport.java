package dev.easel.backend.http;

import dev.easel.base.Cancellation;
import dev.easel.base.home.Environment;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import software.amazon.awssdk.http.AbortableInputStream;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.http.ExecutableHttpRequest;
import software.amazon.awssdk.http.HttpExecuteRequest;
import software.amazon.awssdk.http.HttpExecuteResponse;
import software.amazon.awssdk.http.SdkHttpClient;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.SdkHttpResponse;
import software.amazon.awssdk.http.SdkHttpService;
import software.amazon.awssdk.utils.AttributeMap;

/** Carries the S3 client's requests. Amazon's SDK finds it through {@code META-INF/services}. */
public final class BucketTransport implements SdkHttpService, SdkHttpClient, SdkHttpClient.Builder<BucketTransport> {
    private final Web web = new Web(new Environment(System.getenv()));

    @Override
    public BucketTransport createHttpClientBuilder() {
        return this;
    }

    @Override
    public SdkHttpClient buildWithDefaults(AttributeMap defaults) {
        return this;
    }

    @Override
    public ExecutableHttpRequest prepareRequest(HttpExecuteRequest request) {
        Cancellation cancellation = new Cancellation();
        return new ExecutableHttpRequest() {
            @Override
            public HttpExecuteResponse call() throws IOException {
                Optional<ContentStreamProvider> body = request.contentStreamProvider();
                return send(
                        request.httpRequest(),
                        body.isEmpty() ? new byte[0] : body.get().newStream().readAllBytes(),
                        cancellation);
            }

            @Override
            public void abort() {
                cancellation.request();
            }
        };
    }

    private HttpExecuteResponse send(SdkHttpRequest request, byte[] body, Cancellation cancellation)
            throws IOException {
        Map<String, String> headers = new HashMap<>();
        request.forEachHeader((name, values) -> headers.put(name, String.join(",", values)));
        // The wait for the answer includes the upload, for which 100 kB a second is enough.
        Transfer reply = web.open(
                request.method().name(),
                request.getUri(),
                headers,
                body,
                Duration.ofSeconds(30 + body.length / 100_000),
                cancellation);
        SdkHttpResponse.Builder head = SdkHttpResponse.builder().statusCode(reply.status());
        reply.headers().forEach(header -> head.appendHeader(header.getKey(), header.getValue()));
        return HttpExecuteResponse.builder()
                .response(head.build())
                .responseBody(AbortableInputStream.create(new ByteArrayInputStream(reply.read(Integer.MAX_VALUE))))
                .build();
    }

    @Override
    public void close() {}
}
