// A list inside a list, each with paths from its own folder.
-F ../../rtl/rtl.f
+define+CHIP=pca85262
rewired.sv
