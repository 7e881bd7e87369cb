.PHONY: example report-size

# The README's picture.
example: build
	@mkdir -p build && rm -f build/example.h5
	bin/tonewalk simulate build/example.h5 --kind gauss --blocks 400 --snr -4 --step 0.7
	bin/tonewalk analyze build/example.h5 --block 256
	bin/tonewalk report build/example.h5 -o docs/example.png --dpi 120

# The page of a million blocks, from a file of 0.8 GB: docs/reports.md.
report-size: build
	@tools/scripts/need.sh time
	@mkdir -p build && rm -f build/million.h5
	bin/tonewalk simulate build/million.h5 --kind gauss --block 64 --blocks 1000000 --step 0.02
	bin/tonewalk analyze build/million.h5 --block 64
	/usr/bin/time -f '%U s user, %S s system, %M kB at most' bin/tonewalk report build/million.h5 -o build/million.html
	wc -c build/million.html
	rm build/million.h5
