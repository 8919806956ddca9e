// The netlist that holds every mutant, with the one that +mutant=N names switched on. 0 is none.
module mutant_top (
    input  logic                     clk_i,
    input  logic                     rst_ni,
    input  logic                     scl_i,
    input  logic                     sda_i,
    output logic                     sda_low_o,
    input  logic                     sa0_i,
    input  logic [`SUBADDR_BITS-1:0] subaddr_i,
    input  logic                     ext_clk_i,
    input  logic                     osc_i,
    output logic                     lcd_clk_o,
    output logic                     lcd_clk_oe_o,
    input  logic                     lcd_clk_i,
    input  logic                     sync_ni,
    output logic                     sync_low_o,
    output logic [              7:0] bp_o,
    output logic [   2*`COLUMNS-1:0] seg_o,
    output logic                     half_bias_o,
    output logic                     idle_o
);

  logic [15:0] mutant_i;
  initial if (!$value$plusargs("mutant=%d", mutant_i)) $fatal(1, "+mutant=N is missing");

  // The gate leaves out only edges that would change nothing.
  logic gated_clk, gated_still, others_still;
  logic open_q = 1'b1;
  always_ff @(negedge clk_i) open_q <= !gated_still;
  assign gated_clk = clk_i && open_q;

  // All that an input feeds is evaluated on every edge of clk_i, and these straps feed the RAM.
  logic [`SUBADDR_BITS-1:0] subaddr_q;
  always_ff @(posedge gated_clk) subaddr_q <= subaddr_i;

  mutants u_mutants (
      .gated_clk_i   (gated_clk),
      .subaddr_i     (subaddr_q),
      .gated_still_o (gated_still),
      .others_still_o(others_still),
      .*
  );

  // A mutant that never rests has its clock stopped, long after the original would have rested.
  logic [5:0] inputs, inputs_q;
  logic [6:0] quiet_q;
  assign inputs = {rst_ni, scl_i, sda_i, osc_i, lcd_clk_i, sync_ni};

  always_ff @(posedge clk_i) begin
    inputs_q <= inputs;
    quiet_q  <= inputs != inputs_q ? '0 : quiet_q + 7'd1;
  end

  assign idle_o = gated_still && others_still || quiet_q == 7'd64;

endmodule
