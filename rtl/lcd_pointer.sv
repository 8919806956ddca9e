// The data pointer and the subaddress counter (PCA85262 sections 7.3.1, 7.3.2; PCA85233 7.3.4).
// They say which columns of a data byte are this chip's, and whether it acknowledges.
// A pointer beyond the last column stores nothing and stays.
module lcd_pointer #(
    parameter int Columns     = 32,
    // 8 means two commands of four bits.
    parameter int PointerBits = 5,
    parameter int SubaddrBits = 2
) (
    input  logic                   clk_i,
    input  logic                   rst_ni,
    input  logic [SubaddrBits-1:0] subaddr_i,
    input  logic [            1:0] mode_i,
    input  logic                   load_pointer_i,
    input  logic                   device_select_i,
    input  logic [            6:0] command_i,
    input  logic                   data_valid_i,
    output logic [PointerBits-1:0] pointer_o,
    // With data_valid_i, this chip has:
    output logic                   owns_here_o,      // the columns from the pointer to the last
    output logic                   owns_wrapped_o,   // the columns after the pointer wraps
    output logic                   owns_last_o       // the last column of the byte
);

  localparam int Wide = PointerBits + 1;

  logic [PointerBits-1:0] pointer_q;
  logic [2:0] counter_q;

  // The column after a data byte, before it wraps.
  function automatic logic [Wide-1:0] after(input logic [PointerBits-1:0] pointer,
                                            input logic [1:0] mode);
    logic [3:0] step;
    step = mode == lcd_pkg::ModeStatic ? 4'd8 :
           mode == lcd_pkg::ModeMux2 ? 4'd4 :
           mode == lcd_pkg::ModeMux3 ? 4'd3 : 4'd2;
    after = Wide'(pointer) + Wide'(step);
  endfunction

  logic in_range;
  assign in_range = Wide'(pointer_q) < Wide'(Columns);

  logic [PointerBits-1:0] loaded;
  if (PointerBits == 8) begin : gen_split
    logic [1:0] unused_opcode;
    assign unused_opcode = command_i[5:4];
    assign loaded = command_i[6] ? {pointer_q[7:4], command_i[3:0]}
                                 : {command_i[3:0], pointer_q[3:0]};
  end else begin : gen_single
    logic [6:0] unused_opcode;
    assign unused_opcode = command_i;
    assign loaded = command_i[PointerBits-1:0];
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      pointer_q <= '0;
      counter_q <= '0;
    end else if (load_pointer_i) begin
      pointer_q <= loaded;
    end else if (device_select_i) begin
      counter_q <= command_i[2:0];
    end else if (data_valid_i && in_range) begin
      if (after(pointer_q, mode_i) >= Wide'(Columns)) begin
        pointer_q <= PointerBits'(after(pointer_q, mode_i) - Wide'(Columns));
        counter_q <= counter_q + 3'd1;
      end else begin
        pointer_q <= PointerBits'(after(pointer_q, mode_i));
      end
    end
  end

  assign pointer_o = pointer_q;

  always_comb begin
    owns_here_o = 1'b0;
    owns_wrapped_o = 1'b0;
    owns_last_o = 1'b0;
    if (data_valid_i && in_range) begin
      owns_here_o = counter_q == 3'(subaddr_i);
      owns_wrapped_o = counter_q + 3'd1 == 3'(subaddr_i);
      owns_last_o = after(pointer_q, mode_i) > Wide'(Columns) ? owns_wrapped_o : owns_here_o;
    end
  end

endmodule
