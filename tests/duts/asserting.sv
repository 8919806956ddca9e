// examples/plain beside assertions, of which the plusarg +check=NAME switches one on.
`timescale 1ns / 1ps
module asserting (
    input  wire        clk_i, rst_ni, scl_i, osc_i, ext_clk_i, sa0_i,
    input  wire [ 1:0] subaddr_i,
    inout  wire        sda, sync, lcd_clk,
    output wire [ 7:0] bp_o,
    output wire [63:0] seg_o,
    output wire        half_bias_o
);
  lcd_top chip (
      .sys_clk(clk_i), .sys_rst_n(rst_ni), .i2c_scl(scl_i), .i2c_sda(sda), .pad_sync_n(sync),
      .pad_clk(lcd_clk), .osc(osc_i), .cfg_osc(ext_clk_i), .cfg_sa0(sa0_i), .cfg_a(subaddr_i),
      .com_lvl(bp_o), .seg_lvl(seg_o), .bias_is_half(half_bias_o)
  );

  reg [8*16-1:0] check = 0;
  initial begin
    if (!$value$plusargs("check=%s", check)) check = 0;
    if (check == "parameter") $error("the width is wrong");
    assert (check != "initial") else $error("the depth is wrong");
  end

  // The reset gives one register its value, and blink-select the other.
  reg [15:0] by_reset, by_command;
  always @(posedge clk_i or negedge rst_ni)
    if (!rst_ni) by_reset <= 1;
    else if (check == "after-reset" && chip.rx_valid) by_reset <= 3;
  always @(posedge clk_i)
    if (chip.rx_valid && chip.rx_data[6:3] == 4'b1110) by_command <= 1;
    else if (check == "after-init" && chip.disp_en) by_command <= 3;

  wire [15:0] hot = check == "reset" || check == "after-reset" ? by_reset :
                    check == "init" || check == "after-init" ? by_command : 16'd1;
  always @(posedge clk_i) assert (hot == 1) else $error("not one-hot");
`ifdef VERILATOR
  assert property (@(posedge clk_i) hot[0] |=> !hot[1]);
  reg [1:0] decoded;
  always @* begin
    decoded = 0;
    unique case (1'b1)
      hot[0]: decoded = 1;
      |hot[15:1]: decoded = 2;
    endcase
  end
  always @(posedge clk_i) if (decoded == 3 || |hot[15:2]) $fatal(1, "no such state");
`endif
endmodule
