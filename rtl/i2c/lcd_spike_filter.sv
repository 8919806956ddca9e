// Synchronises one bus line to clk_i and removes its spikes (PCA85262 table 20: up to 50 ns).
// It takes the majority of the last samples. A spike beside a real edge then moves that edge by
// no more than its own width, where waiting for equal samples would start the wait again.
module lcd_spike_filter #(
    // The most samples that one spike can cover.
    parameter int SpikeSamples = 2
) (
    input  logic clk_i,
    input  logic rst_ni,
    input  logic line_i,
    output logic level_o,
    output logic last_o,     // level_o one cycle ago
    output logic all_low_o,  // every sample in the window is low
    output logic idle_o
);

  localparam int Window = 2 * SpikeSamples + 1;

  logic [Window:0] samples_d, samples_q;
  logic [Window-1:0] window;
  logic level_d, level_q, last_q;

  assign samples_d = {samples_q[Window-1:0], line_i};
  // The newest sample may be metastable, so it is not in the window.
  assign window = samples_q[Window:1];
  assign level_d = $countones(window) > SpikeSamples;

  // The line resets low. If SDA reset high, leaving reset in mid-transfer would look like a START.
  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      samples_q <= '0;
      level_q   <= 1'b0;
      last_q    <= 1'b0;
    end else begin
      samples_q <= samples_d;
      level_q   <= level_d;
      last_q    <= level_q;
    end
  end

  assign level_o   = level_q;
  assign last_o    = last_q;
  assign all_low_o = window == '0;
  assign idle_o    = {last_q, level_q, samples_q} == '0 || {last_q, level_q, samples_q} == '1;

`ifndef __ICARUS__
  if (SpikeSamples < 1) begin : gen_check_spike_samples
    $error("SpikeSamples must be at least 1");
  end
`endif

endmodule
