-- The bench's end of the pipes. link.sv describes the requests and the answers.
library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

entity lcd_cosim_link is
  generic (pipes : string; high, low, after_edge : time);
  port (
    clk           : out std_ulogic := '0';
    inputs        : out std_ulogic_vector;
    outputs, pads : in  std_ulogic_vector
  );
end entity;

architecture lockstep of lcd_cosim_link is
begin
  process
    file requests : text open read_mode is pipes & "/requests";
    file answers  : text open write_mode is pipes & "/answers";
    variable request, answer : line;
    variable pause_us, pause_ps, first_low, cycles, last_look, ran : integer;
    variable requested : std_ulogic_vector(inputs'range);
    variable reported : std_ulogic_vector(outputs'range);
    variable reported_pads : std_ulogic_vector(pads'range);
    variable first : boolean := true;
    variable to_edge : time;
    variable unbidden : boolean;

    impure function moved return boolean is
    begin
      return first or outputs /= reported or pads /= reported_pads;
    end function;
  begin
    write(answer, string'("ready"));
    loop
      writeline(answers, answer);
      flush(answers);
      exit when endfile(requests);
      readline(requests, request);
      read(request, pause_us);
      read(request, pause_ps);
      read(request, first_low);
      read(request, cycles);
      read(request, last_look);
      read(request, requested);
      exit when cycles < 0;
      if not first then
        wait for pause_us * 1 us + pause_ps * 1 ps;
      end if;
      unbidden := cycles = 0 and moved and not first;
      ran := 0;
      if cycles = 0 then
        if first_low /= 0 then
          clk <= '0';
          wait for first_low * 1 ps;
        end if;
        inputs <= requested;
        wait for last_look * 1 ps;
      end if;
      while ran < cycles loop
        if ran = 0 then
          clk <= '0', '1' after first_low * 1 ps;
          to_edge := first_low * 1 ps;
        else
          to_edge := high + low - after_edge;
          clk <= '0' after high - after_edge, '1' after to_edge;
        end if;
        ran := ran + 1;
        if ran = cycles then
          wait for to_edge + last_look * 1 ps;
        else
          wait for to_edge + after_edge;
        end if;
        exit when moved;
      end loop;
      -- What the design has reported must be in the log before the answer is read.
      flush(output);
      write(answer, to_string(ran) & " " & to_string(boolean'pos(unbidden)));
      if moved then
        write(answer, " " & to_string(outputs) & " " & to_string(pads));
      end if;
      reported := outputs;
      reported_pads := pads;
      first := false;
    end loop;
    std.env.finish;
    wait;
  end process;
end architecture;
