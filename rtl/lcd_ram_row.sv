// One row of the display RAM, and its share of each data byte (PCA85262 figure 4, section 7.3.5.2).
// A byte is stored in one cycle, so the display never sees half of it. The RAM has no reset.
module lcd_ram_row #(
    parameter int Row         = 0,
    // A multiple of 8.
    parameter int Columns     = 32,
    parameter int PointerBits = 5
) (
    input  logic                   clk_i,
    input  logic                   write_i,
    input  logic [            7:0] data_i,
    input  logic [            1:0] mode_i,
    input  logic                   bank_i,
    input  logic [PointerBits-1:0] pointer_i,
    input  logic                   owns_here_i,
    input  logic                   owns_wrapped_i,
    output logic [    Columns-1:0] cells_o
);

  // A byte spans at most eight columns, so it touches one group of eight and perhaps the next.
  localparam int Groups = Columns / 8;
  localparam int GroupBits = PointerBits - 3;

  // The bits that fall into this row, the column at the pointer lowest.
  function automatic logic [7:0] share(input logic [7:0] data, input logic [1:0] mode);
    case (mode)
      lcd_pkg::ModeStatic:
      share = {data[0], data[1], data[2], data[3], data[4], data[5], data[6], data[7]};
      lcd_pkg::ModeMux2: share = 8'({data[1-Row%2], data[3-Row%2], data[5-Row%2], data[7-Row%2]});
      lcd_pkg::ModeMux3: share = 8'({data[1-Row%2], data[4-Row], data[7-Row]});
      default: share = 8'({data[3-Row], data[7-Row]});
    endcase
  endfunction

  // Which of those bits there are.
  function automatic logic [7:0] reach(input logic [1:0] mode, input logic bank);
    case (mode)
      lcd_pkg::ModeStatic: reach = Row % 2 == 0 && bank == (Row >= 2) ? 8'hFF : 8'h00;
      lcd_pkg::ModeMux2: reach = bank == (Row >= 2) ? 8'h0F : 8'h00;
      lcd_pkg::ModeMux3: reach = Row < 2 ? 8'h07 : Row == 2 ? 8'h03 : 8'h00;
      default: reach = 8'h03;
    endcase
  endfunction

  function automatic logic [Columns-1:0] stored(input logic [Columns-1:0] cells);
    logic [15:0] bits, span;
    logic [7:0] lanes, mask;
    logic [GroupBits-1:0] group;
    bits  = 16'(share(data_i, mode_i)) << pointer_i[2:0];
    span  = 16'(reach(mode_i, bank_i)) << pointer_i[2:0];
    lanes = bits[15:8] | bits[7:0];
    group = pointer_i[PointerBits-1:3];
    for (int g = 0; g < Groups; g++) begin
      mask = '0;
      if (group == GroupBits'(g) && owns_here_i) mask = span[7:0];
      if (group == GroupBits'((g + Groups - 1) % Groups) && (g == 0 ? owns_wrapped_i : owns_here_i))
        mask = span[15:8];
      stored[8*g+:8] = cells[8*g+:8] & ~mask | lanes & mask;
    end
  endfunction

  always_ff @(posedge clk_i) begin
    if (write_i) cells_o <= stored(cells_o);
  end

endmodule
