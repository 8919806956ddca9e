// Our PCA85262 behind every form of port that a map can name.
typedef struct packed {
  logic osc;
  logic unused;
} clock_straps_t;

module rewired #(
    parameter int    Hz   = 1,
    parameter string Kind = "",
    parameter [7:0]  Key  = 0
) (
    input  wire                 \sample.clock ,
    inout  wire                 scl_n,
    input  wire                 SDA,
    output wire                 SDAACK,
    inout  tri1                 SYNC,
    inout  wire                 CLK,
    input  wire                 rc,
    input  wire  [1:4]          straps,     // SA0, A1, A0, test
    input  clock_straps_t       clocks,
    input  wire  [7:0]          unlock,
    output wire  [1:0]          com   [4:1],
    output wire  [0:15][1:0]    low_segments,
    output wire  [31:0]         high_segments_n,
    output wire                 half_bias_o,
    output wire                 quiet
);
  wire sda_low, sync_low, clk_out, clk_oe, osc;
  wire [31:0] low, high;

  if (Kind == "own oscillator") begin : g_divider
    int count = 0;
    always @(posedge \sample.clock ) count <= count == Hz / 4800 - 1 ? 0 : count + 1;
    assign osc = count >= Hz / 9600;
  end else begin : g_cell
    assign osc = rc;
  end

  `CHIP #(.SampleClockHz(Hz)) chip (
      .clk_i(\sample.clock ), .rst_ni(1'b1),
      .scl_i(!scl_n && unlock == Key && !straps[4]), .sda_i(SDA), .sda_low_o(sda_low),
      .sa0_i(straps[1]), .subaddr_i(straps[2:3]), .ext_clk_i(clocks.osc),
      .osc_i(osc), .lcd_clk_o(clk_out), .lcd_clk_oe_o(clk_oe), .lcd_clk_i(CLK),
      .sync_ni(SYNC), .sync_low_o(sync_low),
      .bp_o({com[4], com[3], com[2], com[1]}), .seg_o({high, low}), .half_bias_o, .idle_o(quiet)
  );

  assign SDAACK = sda_low ? 1'b0 : 1'bz;
  assign SYNC = sync_low ? 1'b0 : 1'bz;
  assign CLK = clk_oe ? clk_out : 1'bz;
  assign high_segments_n = ~high;
  for (genvar n = 0; n < 16; n++) assign low_segments[n] = low[2*n+:2];
endmodule
