// A board for cocotb: chips of the part that the macro LCD_PART names, on one bus, CLK and SYNC.
module board #(
    parameter int Chips   = 1,
    parameter int Columns = 32
) (
    input  logic                 clk_i,
    input  logic                 rst_ni,
    input  logic                 osc_i,
    input  logic                 scl_i,
    input  logic                 sda_i,
    output logic                 sda_o,
    output logic [          7:0] bp_o [Chips],
    output logic [2*Columns-1:0] seg_o[Chips]
);

  logic [Chips-1:0] sda_low, sync_low, lcd_clk;
  assign sda_o = sda_i && sda_low == '0;

  for (genvar i = 0; i < Chips; i++) begin : gen_chips
    `LCD_PART u_chip (
        .clk_i,
        .rst_ni,
        .scl_i,
        .sda_i       (sda_o),
        .sda_low_o   (sda_low[i]),
        .sa0_i       (1'(i / 4)),
        .subaddr_i   (2'(i)),
        .ext_clk_i   (i != 0),
        .osc_i       (i == 0 && osc_i),
        .lcd_clk_o   (lcd_clk[i]),
        .lcd_clk_oe_o(),
        .lcd_clk_i   (lcd_clk[0]),
        .sync_ni     (sync_low == '0),
        .sync_low_o  (sync_low[i]),
        .bp_o        (bp_o[i]),
        .seg_o       (seg_o[i]),
        .half_bias_o (),
        .idle_o      ()
    );
  end

endmodule
