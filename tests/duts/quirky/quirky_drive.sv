// The levels of the backplanes and segments, from the frame counter and the picture.
module quirky_drive
  import quirky_pkg::*;
#(
    parameter int Columns = 32
) (
    input  logic                           clk_i,
    input  logic                           clk_edge_i,
    input  logic      [4:0]                tick_i,
    input  logic                           odd_frame_i,
    input  logic                           blinked_i,
    input  logic                           blank_i,
    input  logic                           written_bias_i,  // B as written, before any lag
    input  logic                           mode_waits_i,    // a new mode is not yet shown
    input  settings_t                      settings_i,
    input  logic      [3:0][2*Columns-1:0] ram_i,
    input  events_t                        events_i,
    output logic      [3:0][1:0]           bp_o,
    output logic      [2*Columns-1:0]      seg_o,
    output logic                           half_bias_o
);
  bit mirrored = has("polarity=mirrored");
  bit by_half_frames = has("phases=by-half-frames");
  bit turning = has("phases=turning");
  bit by_frames = has("phases=by-frames");
  bit unequal = has("phases=unequal");
  bit reversed = has("scan=reversed");
  bit reversed_mux3 = has("scan=reversed-in-mux3");
  bit middle_swapped = has("scan=0-2-1-3");
  bit dark_at_vlcd = has("dark=vlcd");
  bit dark_at_vss = has("dark=vss");
  bit dark_at_middle = has("dark=middle-tap");
  bit dark_in_unison = has("dark=all-as-bp0");
  bit dark_with_dc = has("dark=segments-a-tap-apart");
  bit bias_at_once = has("bias-switch=at-once");
  bit waits_at_vlcd = has("while-mode-waits=vlcd");
  bit waits_at_vss = has("while-mode-waits=vss");
  bit waits_all_on = has("while-mode-waits=all-on");
  bit never_reverses = has("phases=one-polarity");
  bit dark_frozen = has("dark=frozen");
  bit no_blink_with_ab = has("alternate=steady-in-mux3-mux4");
  bit one_middle_tap = has("half-bias=one-tap");
  bit disabled_at_vss = has("disabled=vss");
  bit disabled_scans = has("disabled=backplanes-run");
  bit row_per_slot = has("display-register=per-slot");

  // For so many edges of CLK after an event, the outputs show something else.
  events_t glitch_on = events_of("glitch-on");
  int glitch_edges = amount("glitch-edges", 0);
  // A glitch that needs no event comes after every so many edges.
  int glitch_every = amount("glitch-every", -1);
  bit inverts = has("glitch=inverted");
  bit lights = has("glitch=all-on");
  bit darkens = has("glitch=all-off");
  bit flips_one = has("glitch=last-column");
  bit swaps_banks = has("glitch=other-bank");
  bit grounds = has("glitch=vss");
  bit disables = has("glitch=vlcd");
  bit freezes = has("glitch=frozen");
  bit rebiases = has("glitch=other-bias");

  int glitch_left = 0, edges = 0;
  logic armed = 1'b0;
  logic [2*Columns-1:0] register;
  logic [1:0] register_slot;
  logic [4:0] last_tick;

  always_ff @(posedge clk_i) begin
    if (clk_edge_i) begin
      edges <= edges + 1 == glitch_every ? 0 : edges + 1;
      armed <= edges + 1 == glitch_every;
      glitch_left <= armed ? glitch_edges : glitch_left - int'(glitch_left != 0);
    end
    if ((events_i & glitch_on) != '0) armed <= 1'b1;
  end

  always_ff @(posedge clk_i) begin : levels
    logic glitch, second, has_banks, blinked, swapped, dark, half, bank;
    logic [1:0] slot, row, follows, mirror, bp_idle, seg_off;
    logic [2*Columns-1:0] cells;
    int slots, step;

    glitch = glitch_left != 0;
    slots = int'(settings_i.last_row) + 1;
    step = int'(tick_i) * slots / 12;
    slot = 2'(by_half_frames ? step % slots : step / 2);
    second = by_half_frames ? step >= slots : by_frames ? odd_frame_i : step[0];
    second = (second || unequal && tick_i == 5'd2) ^ mirrored ^ (turning && slot[0]);
    if (never_reverses) second = 1'b0;
    if (reversed || reversed_mux3 && slots == 3) slot = settings_i.last_row - slot;
    if (middle_swapped && slots == 4) slot = {slot[0], slot[1]};

    has_banks = slots <= 2;
    // blinked_i falls a cycle after blinking is switched off, which a display register must not catch.
    blinked = blinked_i && settings_i.blink != 2'd0;
    swapped = blinked && settings_i.alternate && has_banks;
    dark = blinked && !swapped && !(no_blink_with_ab && settings_i.alternate);
    bank = has_banks && settings_i.output_bank ^ swapped ^ (glitch && swaps_banks);
    row = slot | {bank, 1'b0};
    cells = dark ? '0 : ram_i[row] & {Columns{2'b01}};
    cells |= cells << 1;
    if (row_per_slot && slot == register_slot && !(tick_i == 5'd0 && last_tick != 5'd0)) cells = register;
    register <= cells;
    {register_slot, last_tick} <= {slot, tick_i};
    if (mode_waits_i && waits_all_on) cells = '1;
    if (glitch) cells = inverts ? ~cells : lights ? '1 : darkens ? '0 : cells;
    if (glitch && flips_one) cells[2*Columns-1-:2] = ~cells[2*Columns-1-:2];

    // The taps of the first phase. The second mirrors them, which is their complement.
    half = settings_i.half_bias ^ (glitch && rebiases);
    mirror = {2{second}};
    bp_idle = half && one_middle_tap ? 2'd1 : 2'd2 ^ mirror;
    seg_off = half || slots == 1 ? 2'd0 : 2'd1;
    if (!(glitch && freezes || dark && dark_frozen)) begin
      for (int n = 0; n < 4; n++) begin
        follows = 2'(slots == 3 && n == 3 ? 1 : n % slots);
        bp_o[n] <= follows == slot ? mirror : bp_idle;
      end
      seg_o <= (cells | {Columns{seg_off}}) ^ {Columns{mirror}};
    end
    half_bias_o <= bias_at_once ? written_bias_i : half && !(one_middle_tap && slots == 1);

    if (dark && dark_at_vss || mode_waits_i && waits_at_vss) {bp_o, seg_o} <= '0;
    if (dark && dark_at_middle) {bp_o, seg_o} <= {(Columns + 4) {2'd1}};
    if (dark && dark_in_unison) {bp_o, seg_o} <= {(Columns + 4) {slot == 2'd0 ? mirror : bp_idle}};
    if (dark && dark_with_dc) {bp_o, seg_o} <= {8'h00, {Columns{2'd1}}};
    if (mode_waits_i && waits_at_vlcd) {bp_o, seg_o} <= '1;

    if (!settings_i.enable && !(glitch && lights) || blank_i || dark && dark_at_vlcd || glitch && disables) begin
      seg_o <= disabled_at_vss ? '0 : '1;
      if (!disabled_scans) bp_o <= disabled_at_vss ? '0 : '1;
    end
    if (glitch && grounds) {bp_o, seg_o} <= '0;
  end
endmodule
