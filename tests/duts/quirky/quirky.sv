// A PCA85262 or PCF85132 whose plusargs give it quirks, so that one build serves every row of the
// tables in tests/quirks/. Without plusargs it is a right design. It shares nothing with rtl/.
// It needs a 20 MHz sample clock and the bench's pads, and is for simulation only.
module quirky
  import quirky_pkg::*;
#(
    parameter  bit Pcf85132 = 1'b0,
    localparam int Columns  = Pcf85132 ? 160 : 32
) (
    input  logic                 clk_i,
    input  logic                 rst_ni,
    inout  wire                  scl_i,
    input  logic                 sda_i,
    output logic                 sda_low_o,
    input  logic                 sa0_i,
    input  logic [1:0]           subaddr_i,
    input  logic                 ext_clk_i,
    input  logic                 osc_i,
    input  logic                 lcd_clk_i,
    output logic                 lcd_clk_o,
    output logic                 lcd_clk_oe_o,
    input  logic                 sync_ni,
    output logic                 sync_low_o,
    output logic [7:0]           bp_o,
    output logic [2*Columns-1:0] seg_o,
    output logic                 half_bias_o,
    output logic                 idle_o
);
  bit on_falling_clk = has("clk-edge=falling");
  // At how many starts of a frame a change has to wait: 0 to 4.
  int settings_lag = amount("settings-lag", 0);
  int ram_lag = amount("ram-lag", 0);
  bit stale_while_busy = has("while-bus-busy=picture-stale");

  logic lcd_clk = 1'b0;
  always_ff @(posedge clk_i) lcd_clk <= lcd_clk_i;
  wire lcd_rise = lcd_clk_i && !lcd_clk;
  wire lcd_fall = lcd_clk && !lcd_clk_i;

  logic accept, scl_low, addressed, bit_valid, byte_valid, bus_busy, blank, bus_idle;
  logic [2:0] bit_index, frequency;
  logic [7:0] received;

  assign scl_i = scl_low ? 1'b0 : 1'bz;

  quirky_bus u_bus (
      .lcd_rise_i(lcd_rise),
      .accept_i(accept),
      .scl_low_o(scl_low),
      .addressed_o(addressed),
      .bit_valid_o(bit_valid),
      .bit_index_o(bit_index),
      .byte_valid_o(byte_valid),
      .byte_o(received),
      .busy_o(bus_busy),
      .blank_o(blank),
      .idle_o(bus_idle),
      .*
  );

  events_t events;
  settings_t settings, shown_settings, old_settings[1:4];
  logic [3:0][2*Columns-1:0] ram, shown_ram, old_ram[1:4];

  quirky_memory #(
      .Pcf85132(Pcf85132),
      .Columns (Columns)
  ) u_memory (
      .addressed_i(addressed),
      .bit_valid_i(bit_valid),
      .bit_index_i(bit_index),
      .byte_valid_i(byte_valid),
      .byte_i(received),
      .accept_o(accept),
      .settings_o(settings),
      .frequency_o(frequency),
      .ram_o(ram),
      .events_o(events),
      .*
  );

  quirky_clock #(
      .Pcf85132(Pcf85132)
  ) u_clock (
      .enable_i(settings.enable),
      .frequency_i(frequency),
      .events_i(events),
      .*
  );

  logic new_frame, odd_frame, blinked, frame_idle;
  logic [4:0] tick;

  always_ff @(posedge clk_i) begin
    if (new_frame) begin
      old_settings[1] <= settings;
      if (!(stale_while_busy && bus_busy)) old_ram[1] <= ram;
      for (int n = 2; n <= 4; n++) begin
        old_settings[n] <= old_settings[n-1];
        old_ram[n] <= old_ram[n-1];
      end
    end
  end
  assign shown_settings = settings_lag == 0 ? settings : old_settings[settings_lag];
  assign shown_ram = ram_lag == 0 ? ram : old_ram[ram_lag];

  quirky_frame u_frame (
      .step_i(on_falling_clk ? lcd_fall : lcd_rise),
      .half_step_i(on_falling_clk ? lcd_rise : lcd_fall),
      .master_i(!ext_clk_i),
      .bus_busy_i(bus_busy),
      .settings_i(shown_settings),
      .events_i(events),
      .tick_o(tick),
      .new_frame_o(new_frame),
      .odd_frame_o(odd_frame),
      .blinked_o(blinked),
      .idle_o(frame_idle),
      .*
  );

  logic [7:0] bp;
  logic [2*Columns-1:0] seg;
  logic half_bias, outputs_idle;

  quirky_drive #(
      .Columns(Columns)
  ) u_drive (
      .clk_i,
      .clk_edge_i(lcd_rise || lcd_fall),
      .tick_i(tick),
      .odd_frame_i(odd_frame),
      .blinked_i(blinked),
      .blank_i(blank),
      .written_bias_i(settings.half_bias),
      .mode_waits_i(settings.last_row != shown_settings.last_row),
      .settings_i(shown_settings),
      .ram_i(shown_ram),
      .events_i(events),
      .bp_o(bp),
      .seg_o(seg),
      .half_bias_o(half_bias)
  );

  quirky_outputs #(
      .Width(2 * Columns + 9)
  ) u_outputs (
      .lcd_rise_i(lcd_rise),
      .lcd_fall_i(lcd_fall),
      .levels_i({half_bias, seg, bp}),
      .pins_o({half_bias_o, seg_o, bp_o}),
      .idle_o(outputs_idle),
      .*
  );

  // Timers apart, a change of an input has passed through every register after a few cycles. One
  // of the oscillator or SDA alone needs only one, unless it is a START or STOP.
  wire [3:0] inputs = {rst_ni, scl_i, lcd_clk_i, sync_ni};
  logic [3:0] last_inputs;
  logic last_osc, last_sda;
  int cycles_left = 6;

  always_ff @(posedge clk_i) begin
    {last_inputs, last_osc, last_sda} <= {inputs, osc_i, sda_i};
    if (inputs != last_inputs || scl_i && sda_i != last_sda) cycles_left <= 6;
    else if (cycles_left != 0) cycles_left <= cycles_left - 1;
  end

  assign idle_o = cycles_left == 0 && {inputs, osc_i, sda_i} == {last_inputs, last_osc, last_sda} &&
      bus_idle && frame_idle && outputs_idle;
endmodule
