# Built by "make conda", which sets the two variables.
package:
  name: tonewalk
  version: ${{ env.get("TONEWALK_VERSION") }}

source:
  path: ../..

build:
  python:
    version_independent: true
  script:
    env:
      TONEWALK_COMMIT: ${{ env.get("TONEWALK_COMMIT") }}
      # The user's own choices, if any.
      GOCACHE: ${{ env.get("GOCACHE", default="") }}
      GOMODCACHE: ${{ env.get("GOMODCACHE", default="") }}
      GOPROXY: ${{ env.get("GOPROXY", default="") }}
    content:
      - GOFLAGS="-trimpath -modcacherw -buildvcs=false" make install PREFIX="$PREFIX" LIBRARIES="$PREFIX" COMMIT="$TONEWALK_COMMIT"
      - $PYTHON -m pip install --no-index --no-deps --no-build-isolation ./python

requirements:
  build:
    - go 1.26.*
    - gcc_${{ target_platform }} 14.*
    - sysroot_${{ target_platform }} 2.17.*
    - make
    - pkg-config
  host:
    # The release that conda-forge's h5py and netCDF4 are built with.
    - hdf5 1.14.* nompi_*
    - fftw * nompi_*
    - libdeflate
    - python 3.12.*
    - pip
    - setuptools
  run:
    - python >=3.9
    - numpy >=1.21
    - h5py >=3
  ignore_run_exports:
    from_package:
      - python

tests:
  - script:
      - tonewalk simulate demo.h5
      - python -c "import tonewalk; assert tonewalk.analyze('demo.h5').label == 'random-walk'"
      - tonewalk validate demo.h5

about:
  summary: Find a tone in a time series and say whether its frequency is a random walk
  description: No licence is set for tonewalk itself. share/doc/tonewalk/copyright has the notices of what it uses.
