// The digital part of an I2C LCD segment driver. A thin top sets the parameters for each part.
//
// Everything runs on clk_i, at SampleClockHz. The straps must stand still; every other input but
// rst_ni is asynchronous. rst_ni must rise in step with clk_i. The core also works with rst_ni
// tied high, once it is initialised as PCA85262 section 7.4 says.
//
// While idle_o is high, no register changes until an input does. That is the cue for gating
// clk_i, and for a simulator to skip to the next input edge. At 20 MHz, idle_o is high at most 16
// cycles after an input last moved. signoff/proofs/rest_proof.sv proves both, from any state.
//
// A simulator works out a wire with several readers on every cycle, and a function or a branch
// only when it is reached. So logic that matters only at an event is written as one of those.
module lcd_core #(
    parameter int SampleClockHz = 20_000_000,
    parameter int Columns       = 32,
    // Control bytes frame a transfer, in place of the C bit.
    parameter bit ControlByte   = 1'b0,
    parameter int SubaddrBits   = 2,
    // CLK is a fraction of the oscillator, not the oscillator itself.
    parameter bit Prescaler     = 1'b0,
    // The prescaler obeys frequency-ctrl and bit E.
    parameter bit FrequencyCtrl = 1'b0
) (
    input  logic                   clk_i,
    input  logic                   rst_ni,
    input  logic                   scl_i,
    input  logic                   sda_i,
    output logic                   sda_low_o,
    input  logic                   sa0_i,
    input  logic [SubaddrBits-1:0] subaddr_i,
    input  logic                   ext_clk_i,
    input  logic                   osc_i,
    output logic                   lcd_clk_o,
    output logic                   lcd_clk_oe_o,
    input  logic                   lcd_clk_i,
    input  logic                   sync_ni,
    output logic                   sync_low_o,
    output logic [            7:0] bp_o,
    output logic [  2*Columns-1:0] seg_o,
    output logic                   half_bias_o,
    output logic                   idle_o
);

  localparam int PointerBits = $clog2(Columns);

  logic lines_idle, target_idle, prescaler_idle, timing_idle, drive_idle;
  assign idle_o = lines_idle && target_idle && prescaler_idle && timing_idle && drive_idle;

  // From the bus to the RAM.

  logic sda, scl_low, scl_rise, scl_fall, start, stop;

  lcd_i2c_lines #(
      .SampleClockHz(SampleClockHz)
  ) u_lines (
      .clk_i,
      .rst_ni,
      .scl_i,
      .sda_i,
      .sda_o     (sda),
      .scl_low_o (scl_low),
      .scl_rise_o(scl_rise),
      .scl_fall_o(scl_fall),
      .start_o   (start),
      .stop_o    (stop),
      .idle_o    (lines_idle)
  );

  logic byte_valid, is_command, is_data, owns_last;
  logic [7:0] received;

  lcd_i2c_target u_target (
      .clk_i,
      .rst_ni,
      .sa0_i,
      .sda_i       (sda),
      .scl_low_i   (scl_low),
      .scl_rise_i  (scl_rise),
      .scl_fall_i  (scl_fall),
      .start_i     (start),
      .stop_i      (stop),
      .sda_low_o,
      .byte_valid_o(byte_valid),
      .byte_o      (received),
      .ack_i       (!is_data || owns_last),
      .idle_o      (target_idle)
  );

  lcd_framing #(
      .ControlByte(ControlByte)
  ) u_framing (
      .clk_i,
      .rst_ni,
      .start_i     (start),
      .byte_valid_i(byte_valid),
      .byte_i      (received[7:6]),
      .is_command_o(is_command),
      .is_data_o   (is_data)
  );

  logic mode_set, load_pointer, device_select;
  logic enable, half_bias, input_bank, output_bank, blink_alternate;
  logic [1:0] mode, blink_rate;
  logic [2:0] frequency;

  lcd_commands #(
      .ControlByte  (ControlByte),
      .PointerBits  (PointerBits),
      .SubaddrBits  (SubaddrBits),
      .FrequencyCtrl(FrequencyCtrl)
  ) u_commands (
      .clk_i,
      .rst_ni,
      .valid_i          (byte_valid && is_command),
      .command_i        (received),
      .mode_set_o       (mode_set),
      .load_pointer_o   (load_pointer),
      .device_select_o  (device_select),
      .enable_o         (enable),
      .half_bias_o      (half_bias),
      .mode_o           (mode),
      .input_bank_o     (input_bank),
      .output_bank_o    (output_bank),
      .blink_alternate_o(blink_alternate),
      .blink_rate_o     (blink_rate),
      .frequency_o      (frequency)
  );

  logic data_valid, owns_here, owns_wrapped;
  logic [PointerBits-1:0] pointer;
  assign data_valid = byte_valid && is_data;

  lcd_pointer #(
      .Columns    (Columns),
      .PointerBits(PointerBits),
      .SubaddrBits(SubaddrBits)
  ) u_pointer (
      .clk_i,
      .rst_ni,
      .subaddr_i,
      .mode_i         (mode),
      .load_pointer_i (load_pointer),
      .device_select_i(device_select),
      .command_i      (received[6:0]),
      .data_valid_i   (data_valid),
      .pointer_o      (pointer),
      .owns_here_o    (owns_here),
      .owns_wrapped_o (owns_wrapped),
      .owns_last_o    (owns_last)
  );

  for (genvar row = 0; row < 4; row++) begin : gen_rows
    logic [Columns-1:0] cells;

    lcd_ram_row #(
        .Row        (row),
        .Columns    (Columns),
        .PointerBits(PointerBits)
    ) u_row (
        .clk_i,
        .write_i       (data_valid),
        .data_i        (received),
        .mode_i        (mode),
        .bank_i        (input_bank),
        .pointer_i     (pointer),
        .owns_here_i   (owns_here),
        .owns_wrapped_i(owns_wrapped),
        .cells_o       (cells)
    );
  end

  // From the oscillator to the CLK pad. A master reads CLK back from the pad, as its slaves do,
  // so a whole cascade steps in the same cycle.

  assign lcd_clk_oe_o = !ext_clk_i;

  if (Prescaler) begin : gen_prescaler
    lcd_prescaler #(
        .FrequencyCtrl(FrequencyCtrl)
    ) u_prescaler (
        .clk_i,
        .rst_ni,
        .osc_i,
        .enable_i   (enable),
        .frequency_i(frequency),
        .lcd_clk_o,
        .idle_o     (prescaler_idle)
    );
  end else begin : gen_no_prescaler
    logic [2:0] unused_frequency;
    assign unused_frequency = frequency;
    assign lcd_clk_o = osc_i;
    assign prescaler_idle = 1'b1;
  end

  // From the RAM to the panel.

  logic advance, load, dark;
  logic [4:0] clock;
  logic [1:0] shown_row;

  lcd_timing u_timing (
      .clk_i,
      .rst_ni,
      .lcd_clk_i,
      .sync_ni,
      .sync_low_o,
      .mode_i           (mode),
      .output_bank_i    (output_bank),
      .blink_alternate_i(blink_alternate),
      .blink_rate_i     (blink_rate),
      .advance_o        (advance),
      .clock_o          (clock),
      .load_o           (load),
      .row_o            (shown_row),
      .dark_o           (dark),
      .idle_o           (timing_idle)
  );

  logic [Columns-1:0] shown_cells;
  assign shown_cells = shown_row == 2'd0 ? gen_rows[0].cells :
                       shown_row == 2'd1 ? gen_rows[1].cells :
                       shown_row == 2'd2 ? gen_rows[2].cells : gen_rows[3].cells;

  lcd_drive #(
      .Columns(Columns)
  ) u_drive (
      .clk_i,
      .rst_ni,
      .change_i   (advance || mode_set),
      .enable_i   (enable),
      .half_bias_i(half_bias),
      .mode_i     (mode),
      .clock_i    (clock),
      .load_i     (load),
      .row_i      (dark ? '0 : shown_cells),
      .bp_o,
      .seg_o,
      .half_bias_o,
      .idle_o     (drive_idle)
  );

endmodule
