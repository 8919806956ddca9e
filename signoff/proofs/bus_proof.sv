// SDA is pulled only in an acknowledge slot of an addressed write, in time, and is always released
// (PCA85262 sections 8.4 and 8.7). The inputs may do anything.
module bus_proof (
    input logic clk_i,
    input logic rst_ni,
    input logic scl_i,
    input logic sda_i,
    input logic osc_i,
    input logic lcd_clk_i,
    input logic sync_ni
);

  `include "chip.svh"

  // A reader of the protocol, behind the spike filters. It knows where it is from the first
  // reset or START on.

  logic known_q = 1'b0;
  logic listening_q, first_q, slot_q;
  logic [3:0] bits_q;
  logic [7:0] byte_q;
  logic control_next_q, continued_q, data_next_q, slot_of_data_q;

  logic ends, payload, control, data;
  assign ends = listening_q && !slot_q && bits_q == 8 && scl_fall;
  assign payload = ends && !first_q;
  assign control = ControlByte && control_next_q;
  assign data = !control && data_next_q;

  always_ff @(posedge clk_i) begin
    if (!rst_ni || start) begin
      {known_q, listening_q, first_q, slot_q, bits_q} <= {1'b1, rst_ni, 2'b10, 4'd0};
      {control_next_q, data_next_q} <= 2'b10;
    end else if (stop) begin
      {listening_q, slot_q} <= '0;
    end else if (slot_q) begin
      if (scl_fall) {slot_q, bits_q} <= '0;
    end else if (listening_q && scl_rise) begin
      {bits_q, byte_q} <= {bits_q + 4'd1, byte_q[6:0], sda};
    end else if (payload) begin
      {slot_q, slot_of_data_q} <= {1'b1, data};
      if (!ControlByte) data_next_q <= data_next_q || !byte_q[7];
      else if (control) {control_next_q, continued_q, data_next_q} <= {1'b0, byte_q[7:6]};
      else control_next_q <= continued_q;
    end else if (ends) begin
      {listening_q, slot_q} <= {2{byte_q == (sa0_i ? 8'h72 : 8'h70)}};
      {first_q, slot_of_data_q} <= '0;
    end
  end

  logic was_known_q = 1'b0;
  logic was_slot_q, was_pulled_q;

  always_ff @(posedge clk_i) begin
    {was_known_q, was_slot_q, was_pulled_q} <= {known_q, slot_q, sda_low_o};
  end

  // At the pins, from power-on.

  localparam int ReleaseCycles = 6;

  logic [ReleaseCycles-1:0] scl_q = {ReleaseCycles / 2{2'b01}};
  logic [2:0] age_q = '0;
  logic owed_q = 1'b0;  // SDA has been pulled ever since SCL was last high

  always_ff @(posedge clk_i) begin
    scl_q <= {scl_q[ReleaseCycles-2:0], scl_i};
    if (age_q != '1) age_q <= age_q + 3'd1;
    owed_q <= sda_low_o && (owed_q || scl_q == '1);
  end

  logic [1:0] long_low_q = '0;
  always_ff @(posedge clk_i) long_low_q <= {long_low_q[0], scl_q == '0 && owed_q};

  // An address or a command waits for its acknowledge, and SCL has stopped ringing.
  logic due_q = 1'b0;
  always_ff @(posedge clk_i) begin
    due_q <= known_q && rst_ni && slot_q && !slot_of_data_q && age_q == '1 && scl_q == '0;
  end

  always_comb begin
    if (due_q && rst_ni) pulled_once_scl_is_low : assert (sda_low_o);
    if (was_known_q && sda_low_o) pulled_only_in_a_slot : assert (was_slot_q);
    if (age_q == '1 && sda_low_o && !was_pulled_q)
      pulled_only_while_scl_is_low : assert (!scl_q[2]);
    if (long_low_q[0] && owed_q) released_when_scl_falls : assert (!sda_low_o);

    if (known_q && rst_ni) begin
      bytes_are_those_on_the_bus :
      assert (byte_valid == payload && (!payload || received == byte_q));
      if (payload) bytes_are_framed : assert ({is_data, is_command} == {data, !data && !control});
    end

    if (was_known_q && sda_low_o && slot_q) begin
      address_is_acknowledged : cover (!slot_of_data_q);
      data_is_acknowledged : cover (slot_of_data_q);
    end
    acknowledge_ends : cover (was_known_q && rst_ni && owed_q && !sda_low_o && scl_q == '0);
  end

endmodule
