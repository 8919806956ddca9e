// Packs a chip's narrow ports into the two words that the shim exchanges, as src/sim/ports.rs lays
// them out. The chip is the top that the macro LCD_PART names, or else a user's design in its wrapper.
`begin_keywords "1800-2017"
// verilator coverage_off
module lcd_cosim_bench (
    input  wire                     clk_level_i,
    input  wire [             63:0] lines_i,
    output wire [             63:0] lines_o,
    output wire [ `LCD_BP_BITS-1:0] bp_o,
    output wire [`LCD_SEG_BITS-1:0] seg_o
);

  // The shim gives the sample clock by its level, or by setting `pulse`. That pulse ends within the
  // same evaluation, so a cycle takes one and not two, and leaves no mark in the model's state.
  reg  pulse /*verilator public_flat_rw*/ = 1'b0;
  wire clk_i = clk_level_i || pulse;
  always @(posedge clk_i) pulse <= 1'b0;

  wire rst_ni = lines_i[0];
  wire scl_i = lines_i[8];
  wire sda_i = lines_i[16];
  wire sync_ni = lines_i[24];
  wire lcd_clk_i = lines_i[32];
  wire osc_i = lines_i[40];

  // For a design with [oscillator]: the bench holds the divider, gives its signal, and reads it.
  wire stand_in_i = lines_i[41];
  wire stand_in_level_i = lines_i[42];
  wire divided_o;
`ifndef LCD_STAND_IN
  assign divided_o = 1'b0;
`endif

  // All that an input feeds is worked out in every evaluation, so the straps are read just once.
  reg [5:0] straps /*verilator public_flat_rd*/ = lines_i[53:48];
  wire ext_clk_i = straps[0];
  wire ff_i = straps[1];
  wire sa0_i = straps[2];
  wire [2:0] subaddr_i = straps[5:3];

  wire sda_low_o, sync_low_o, lcd_clk_o, lcd_clk_oe_o, half_bias_o, idle_o;
  wire [3:0] stray_o;

`ifdef LCD_PART
  `LCD_PART #(`LCD_PARAMETERS) dut (.*, .subaddr_i(subaddr_i));
  assign stray_o = '0;
`else
  lcd_cosim_top wrapper (.*, .scl_low_o());
`endif

  assign lines_o = {
    13'd0, idle_o, 9'd0, divided_o, 3'd0, stray_o, half_bias_o,
    7'd0, lcd_clk_oe_o, 7'd0, lcd_clk_o, 7'd0, sync_low_o, 7'd0, sda_low_o
  };

endmodule
`end_keywords
