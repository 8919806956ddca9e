// Brings one slow asynchronous line into the clk_i domain, and keeps its last level for finding edges.
// Each level must last two periods of clk_i.
module lcd_edge_sync #(
    // The level assumed in reset. No edge towards this level is reported on leaving reset.
    parameter logic ResetLevel = 1'b0
) (
    input  logic clk_i,
    input  logic rst_ni,
    input  logic line_i,
    output logic level_o,
    output logic last_o,   // level_o one cycle ago
    output logic idle_o
);

  logic [2:0] stages_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) stages_q <= {3{ResetLevel}};
    else stages_q <= {stages_q[1:0], line_i};
  end

  assign level_o = stages_q[1];
  assign last_o  = stages_q[2];
  assign idle_o  = stages_q == '0 || stages_q == '1;

endmodule
