package dev.easel.health;

class SelfCheckTest {
    @Test
    void theGraphsForCudaDrawTheCpusPictureFromWeightsOfHalfTheSize(@TempDir Path folder) {
        Finding finding = SelfCheck.compare(Device.REHEARSAL, folder);

        System.out.println("parity: " + finding.detail());
        assertThat(finding.state()).isEqualTo(Finding.State.OK);
        assertThat(Double.parseDouble(finding.detail().replaceFirst(".* is (\\S+) dB.*", "$1"))).isBetween(40.0, 100.0);
    }
}
