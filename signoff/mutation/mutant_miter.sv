// A mutant beside the original. differ_o goes high if any pin differs in any cycle.
//
// The mutant powers on in any state. After WarmCycles the original takes over that state, and from
// then on the two get the same inputs. These may do anything, except that SCL keeps to table 20.
//
// Registers that shared_q marks take any value in every cycle, the same in both, and what each would
// load into them must not differ either. That asks more of the mutant, and less of the prover.
module mutant_miter (
    input  logic                      clk_i,
    input  logic                      reset_i,
    input  logic                      scl_toggle_i,
    input  logic                      scl_spike_i,
    input  logic                      sda_i,
    input  logic                      osc_i,
    input  logic                      lcd_clk_i,
    input  logic                      sync_ni,
    input  logic [`REGISTER_BITS-1:0] power_on_i,
    output logic                      differ_o
);

  localparam int WarmCycles = 16;
  // t_HIGH and t_LOW, and the most that a spike covers.
  localparam int HighCycles = 12;
  localparam int LowCycles = 26;
  localparam int SpikeCycles = 2;

  (* anyconst *) logic sa0_i;
  (* anyconst *) logic ext_clk_i;
  (* anyconst *) logic [`SUBADDR_BITS-1:0] subaddr_i;

  // equivalence.py writes over the initial values of these three.
  logic [15:0] mutant_q = '0;
  logic [`REGISTER_BITS-1:0] shared_q = '0;
  // Cycle 0 loads the mutant, the next ones the original, and one more is the power-on reset.
  logic [WarmCycles:0] age_q = '0;

  always_ff @(posedge clk_i) begin
    {mutant_q, shared_q} <= {mutant_q, shared_q};
    age_q <= {age_q[WarmCycles-1:0], 1'b1};
  end

  // Spikes come no closer than t_HIGH.
  logic scl_i, scl_q;
  logic [4:0] level_q = '0;
  logic [3:0] spike_q = '0;
  assign scl_i = scl_q ^ (scl_spike_i && spike_q < SpikeCycles);

  always_ff @(posedge clk_i) begin
    if (level_q != (scl_q ? HighCycles : LowCycles) - 1) level_q <= level_q + 5'd1;
    else if (scl_toggle_i) {scl_q, level_q} <= {!scl_q, 5'd0};
    if (spike_q == HighCycles - 1) spike_q <= '0;
    else if (spike_q != '0 || scl_spike_i) spike_q <= spike_q + 4'd1;
  end

  localparam int Pins = 13 + 2 * `COLUMNS;
  logic [2*Pins-1:0] pins;
  logic [2*`REGISTER_BITS-1:0] next;

  // The mutant is copy 0.
  for (genvar i = 0; i < 2; i++) begin : gen_copies
    logic sda_low_o, lcd_clk_o, lcd_clk_oe_o, sync_low_o, half_bias_o;
    logic [7:0] bp_o;
    logic [2*`COLUMNS-1:0] seg_o;

    mutants u_mutants (
        .mutant_i(i == 0 ? mutant_q : 16'd0),
        .rst_ni  (!reset_i && age_q[WarmCycles-:2] != 2'b01),
        .load_i  (shared_q | {`REGISTER_BITS{!age_q[i*(WarmCycles-1)]}}),
        .state_i (i == 0 ? power_on_i : shared_q & power_on_i | ~shared_q & next[0+:`REGISTER_BITS]),
        .next_o  (next[i*`REGISTER_BITS+:`REGISTER_BITS]),
        .*
    );

    assign pins[i*Pins+:Pins] = {
      sda_low_o, lcd_clk_o, lcd_clk_oe_o, sync_low_o, half_bias_o, bp_o, seg_o
    };
  end

  logic [`REGISTER_BITS-1:0] apart;
  assign apart = shared_q & (next[0+:`REGISTER_BITS] ^ next[`REGISTER_BITS+:`REGISTER_BITS]);
  assign differ_o = age_q[WarmCycles] && (pins[0+:Pins] != pins[Pins+:Pins] || apart != '0);

endmodule
