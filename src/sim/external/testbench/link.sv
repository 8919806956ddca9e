  // Each request is a line: a pause in us and ps, a low phase of the clock in ps, a number of
  // cycles, the ps until the outputs are last read, and the inputs. Unless the low phase is 0, the
  // clock falls after the pause. No cycles then applies the inputs; fewer ends the simulation.
  // Each answer is a line: the cycles run, whether an output moved during the pause, and the
  // outputs and the strengths of the inouts if they have changed.
  reg [8*1024-1:0] pipes, path;
  reg [0:Inputs-1] requested;
  reg [0:Outputs-1] reported;
  reg [24*Pads-1:0] reported_strengths;
  reg moved, unbidden, first;
  time pause_us, pause_ps, low, last_look;
  integer requests, answers, cycles, ran;

  task look;
    begin
      read_strengths;
      moved = first || outputs !== reported || strengths !== reported_strengths;
    end
  endtask

  initial begin
    if (!$value$plusargs("pipes=%s", pipes)) begin
      $display("the run command must pass +pipes={pipes}");
      $finish;
    end
    $sformat(path, "%0s/requests", pipes);
    requests = $fopen(path, "r");
    $sformat(path, "%0s/answers", pipes);
    answers = $fopen(path, "w");
    $fwrite(answers, "ready\n");
    $fflush(answers);
    first = 1;
    while ($fscanf(requests, "%d %d %d %d %d %b", pause_us, pause_ps, low, cycles, last_look,
                   requested) == 6 && cycles >= 0) begin
      if (!first) #(pause_us * 1000000 + pause_ps);
      unbidden = 0;
      ran = 0;
      if (cycles == 0) begin
        look;
        unbidden = moved && !first;
        if (low != 0) begin
          clk = 0;
          #(low);
        end
        inputs = requested;
        #(last_look) look;
      end else begin
        moved = 0;
        while (ran < cycles && !moved) begin
          if (ran > 0) #(High - AfterEdge) low = Low;
          clk = 0;
          #(low) clk = 1;
          ran = ran + 1;
          #(ran == cycles ? last_look : AfterEdge) look;
        end
      end
      // What the design has printed must be in the log before the answer is read.
      $fflush(1);
      if (moved) $fwrite(answers, "%0d %b %b %s\n", ran, unbidden, outputs, strengths);
      else $fwrite(answers, "%0d %b\n", ran, unbidden);
      $fflush(answers);
      reported = outputs;
      reported_strengths = strengths;
      first = 0;
    end
    $finish(0);
  end
