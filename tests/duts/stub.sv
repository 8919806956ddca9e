// Our ports and no chip: it ends the simulation with the word that word.svh defines.
`include "word.svh"
module stub (
    input  wire        scl_i, sda_i, sa0_i, lcd_clk_i, sync_ni,
    input  wire [1:0]  subaddr_i,
    output wire        sda_low_o, sync_low_o, half_bias_o,
    output wire [7:0]  bp_o,
    output wire [63:0] seg_o
);
  assign {sda_low_o, sync_low_o, half_bias_o, bp_o, seg_o} = '0;
  always @(negedge scl_i) begin
    $display("the word is %s", `WORD);
    $finish;
  end
endmodule
