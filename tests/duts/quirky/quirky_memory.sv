// The commands and the display RAM. A cell is the low bit of a pair, as wide as an output.
module quirky_memory
  import quirky_pkg::*;
#(
    parameter bit Pcf85132 = 1'b0,
    parameter int Columns  = 32
) (
    input  logic                           clk_i,
    input  logic                           rst_ni,
    input  logic      [1:0]                subaddr_i,
    input  logic                           addressed_i,
    input  logic                           bit_valid_i,
    input  logic      [2:0]                bit_index_i,
    input  logic                           byte_valid_i,
    input  logic      [7:0]                byte_i,
    output logic                           accept_o,
    output settings_t                      settings_o,
    output logic      [2:0]                frequency_o,
    output logic      [3:0][2*Columns-1:0] ram_o,
    output events_t                        events_o
);
  bit bit_by_bit = has("store=bit-by-bit");
  bit drops_bank_select = has("banks=dropped-in-mux3-mux4");
  bit input_bank_always = has("banks=input-in-every-mode");
  bit both_answer = has("split-byte=both-answer");
  bit none_answers = has("split-byte=none-answers");
  bit first_column_answers = has("split-byte=first-column-answers");
  bit loose_decoding = has("decoding=loose");
  bit reset_keeps_blinking = has("reset=keeps-blinking");
  bit reset_keeps_pointer = has("reset=keeps-pointer");
  int overflow = amount("overflow", Columns);
  int counter_values = amount("counter-values", 8);
  events_t clears_ram = events_of("ram-cleared-on");

  typedef enum logic [1:0] {
    Control,
    Command,
    Data
  } kind_e;

  kind_e kind;
  logic one_byte;  // bit CO: a control byte follows the next byte
  logic input_bank;
  logic [7:0] pointer;
  logic [2:0] counter;

  initial events_o = '0;

  wire [2:0] rows = 3'(settings_o.last_row) + 3'd1;
  wire has_banks = rows <= 3'd2;

  // The counter and the pointer, some columns further on.
  function automatic logic [10:0] place(int columns);
    int column = int'(pointer) + columns;
    if (column < overflow) return {counter, 8'(column)};
    return {3'((int'(counter) + 1) % counter_values), 8'(column - overflow)};
  endfunction

  function automatic logic is_mine(logic [10:0] where);
    return where[10:8] == 3'(subaddr_i) && int'(where[7:0]) < Columns;
  endfunction

  task automatic store(int index, logic value);
    logic [10:0] where = place(index / int'(rows));
    logic [1:0] row = 2'(index % int'(rows)) ^ {input_bank && (has_banks || input_bank_always), 1'b0};
    if (is_mine(where)) begin
      ram_o[row][2*where[7:0]] <= value;
      events_o.write <= 1'b1;
    end
  endtask

  // The commands of a PCA85262, as the PCF85132 codes them. Its pointer has a bit more.
  function automatic logic [7:0] translated(logic [6:0] opcode);
    casez (opcode)
      7'b00?????: return {3'b010, opcode[4:0]};
      7'b01?????: return loose_decoding ? {3'b010, opcode[4:0]} : 8'h80;
      7'b10?????: return {4'b1100, opcode[3:0]};
      7'b110????: return opcode[3:2] == 2'b00 || loose_decoding ? {6'b111000, opcode[1:0]} : 8'h80;
      7'b1111???: return !opcode[2] || loose_decoding ? {6'b111110, opcode[1:0]} : 8'h80;
      default: return {5'b11110, opcode[2:0]};
    endcase
  endfunction

  task automatic obey(logic [7:0] command);
    casez (command)
      8'b0000_????: {events_o.pointer, pointer[7:4]} <= {1'b1, command[3:0]};
      8'b010?_????: begin
        events_o.pointer <= 1'b1;
        if (!Pcf85132) pointer <= 8'(command[4:0]);
        else if (!command[4]) pointer[3:0] <= command[3:0];
      end
      8'b1100_????: begin
        {settings_o.enable, settings_o.half_bias} <= command[3:2];
        settings_o.last_row <= command[1:0] - 2'd1;
        events_o.mode_set <= 1'b1;
        events_o.enable <= command[3] && !settings_o.enable;
        events_o.disable_ <= !command[3] && settings_o.enable;
      end
      8'b1110_00??: {events_o.device_select, counter} <= {2'b10, command[1:0]};
      8'b1110_1???: {events_o.frequency_ctrl, frequency_o} <= {1'b1, command[2:0]};
      8'b1111_0???: begin
        {settings_o.alternate, settings_o.blink} <= command[2:0];
        events_o.blink_select <= 1'b1;
      end
      8'b1111_10??:
      if (has_banks || !drops_bank_select) begin
        {input_bank, settings_o.output_bank} <= command[1:0];
        events_o.bank_switch <= has_banks && command[0] != settings_o.output_bank;
      end
      default: ;
    endcase
  endtask

  always_ff @(posedge clk_i) begin
    events_o <= '0;
    if (addressed_i) kind <= Pcf85132 ? Control : Command;
    if (bit_valid_i && bit_index_i == 3'd0) begin
      accept_o <= kind != Data || is_mine(place(first_column_answers ? 0 : 7 / int'(rows)));
      if (kind == Data && is_mine(place(0)) != is_mine(place(7 / int'(rows)))) begin
        if (both_answer || none_answers) accept_o <= both_answer;
      end
    end
    if (bit_valid_i && kind == Data && bit_by_bit) store(int'(bit_index_i), byte_i[0]);
    if (byte_valid_i) begin
      if (kind == Command) obey(Pcf85132 ? byte_i : translated(byte_i[6:0]));
      if (kind == Data) begin
        if (!bit_by_bit) for (int index = 0; index < 8; index++) store(index, byte_i[7-index]);
        {counter, pointer} <= place(7 / int'(rows) + 1);
      end
      if (!Pcf85132) kind <= kind == Command && byte_i[7] ? Command : Data;
      else if (kind == Control) {one_byte, kind} <= {byte_i[7], byte_i[6] ? Data : Command};
      else if (one_byte) kind <= Control;
    end
    if ((events_o & clears_ram) != '0) ram_o <= '0;

    if (!rst_ni) begin
      settings_o <= AfterReset;
      if (reset_keeps_blinking) settings_o.blink <= settings_o.blink;
      if (!reset_keeps_pointer) pointer <= '0;
      {input_bank, counter} <= '0;
      frequency_o <= 3'd3;
    end
  end
endmodule
