// Synchronises one bus line and removes its spikes (PCA85262 table 20: up to 50 ns).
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

  // Bit 0 may be metastable, so the window starts at bit 1.
  logic [Window:0] samples_q;
  logic [     1:0] levels_q;

  function automatic logic majority(input logic [Window-1:0] window);
    logic [Window-1:0] ones;
    ones = window;
    // Each step clears the lowest one, so something is left only of more than SpikeSamples ones.
    for (int i = 0; i < SpikeSamples; i++) ones = ones & (ones - 1'b1);
    majority = ones != '0;
  endfunction

  // Both bus lines reset low: were SDA to reset high, leaving reset in mid-transfer would be a START.
  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      levels_q  <= '0;
      samples_q <= '0;
    end else begin
      levels_q  <= {levels_q[0], majority(samples_q[Window:1])};
      samples_q <= {samples_q[Window-1:0], line_i};
    end
  end

  assign level_o   = levels_q[0];
  assign last_o    = levels_q[1];
  assign all_low_o = samples_q[Window:1] == '0;
  assign idle_o    = {levels_q, samples_q} == '0 || {levels_q, samples_q} == '1;

endmodule
