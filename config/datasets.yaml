# The dataset catalogue. docs/datasets.md describes the entries, and docs/own-data.md how to add one.
# Each item of `sources` is a complete copy of the data; they are tried in order.
datasets:
  DW:
    title: DAWN
    citation: Benson, Abebe, Schaub, Jadbabaie and Kleinberg, PNAS 2018
    bin: 1  # times are year * 4 + quarter
    window: 1
    expected: {n: 2290, rank: 16, peak_edges: 11544, updates: 529412, queries: 32}
    sources:
      - DAWN.tar.gz:
          url: https://drive.google.com/uc?export=download&id=1wGwoG7oBWnNN7J9TEpjqNpODbsYfMxp4
          sha256: f227d42a26e0c38b1a7bc618166dc33c11bb0388d5d7f7b28ba1985383125c3a
      - DAWN/DAWN-nverts.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/DAWN/DAWN-nverts.txt.gz
          git_blob: c7d228e88a647c8466a674be3295f48f8c202351
        DAWN/DAWN-simplices.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/DAWN/DAWN-simplices.txt.gz
          git_blob: 9ae72d0277e65ad43ef1e0fbc1bc2b08ee46f5cf
        DAWN/DAWN-times.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/DAWN/DAWN-times.txt.gz
          git_blob: 662c83fbaf85a602b55302751e1f3c4989549867
        DAWN/DAWN-node-labels.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/DAWN/DAWN-node-labels.txt.gz
          optional: true

  MA:
    title: Math
    citation: Benson, Abebe, Schaub, Jadbabaie and Kleinberg, PNAS 2018
    bin: 7776000000  # 90 days in milliseconds
    window: 1
    first_bin: 2
    expected: {n: 1627, rank: 5, peak_edges: 21349, updates: 611274, queries: 29}
    download_megabytes: 6.2
    sources:
      - tags-math-sx.tar.gz:
          url: https://drive.google.com/uc?export=download&id=1eDevpF6EZs19rLouNpiKGLIlFOLUfKKG
          sha256: 1d57c2e7e4014396936fde21c6a222d8781b411a9bae504a2bebf4ed176cc90a
      - tags-math-sx/tags-math-sx-nverts.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/tags-math-sx/tags-math-sx-nverts.txt.gz
          sha256: 6a66dfd6ec9d30d3b2ebb8fc43854df61a7c2a0b00949b25a5d6af1df2341b3c
        tags-math-sx/tags-math-sx-simplices.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/tags-math-sx/tags-math-sx-simplices.txt.gz
          sha256: 789527a9d171d06c36ec592fd4af053eabc004a2f5ece8bf7ec2e4111be18924
        tags-math-sx/tags-math-sx-times.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/tags-math-sx/tags-math-sx-times.txt.gz
          sha256: fb28e5f4eaf3ae6d6432dd660cac1e0c85152e5c86f77efc08df05399bbae457
        tags-math-sx/tags-math-sx-node-labels.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/tags-math-sx/tags-math-sx-node-labels.txt.gz
          sha256: 7d659e122ffb207750aa2b04cf5e9c8adb0ca0d720d82df22bc85ab58f65d85e
          optional: true

  AU:
    title: AskUbuntu
    citation: Benson, Abebe, Schaub, Jadbabaie and Kleinberg, PNAS 2018
    bin: 7776000000  # 90 days in milliseconds
    window: 1
    first_bin: 2
    expected: {n: 3021, rank: 5, peak_edges: 10458, updates: 382007, queries: 33}
    download_megabytes: 2.5
    sources:
      - tags-ask-ubuntu.tar.gz:
          url: https://drive.google.com/uc?export=download&id=1tb1ZJlXEJnlRkXpTuBZlOqqsFknWCkUV
          sha256: 8e29b3ab11871c78f0df86f514304bafdb976a5e2e32ea6e64683c0303421a95
      - tags-ask-ubuntu/tags-ask-ubuntu-nverts.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/tags-ask-ubuntu/tags-ask-ubuntu-nverts.txt.gz
          sha256: 7bc77dbdbd74367f349355990cbcb3c1900bdf8d7022147c7004f22505ceb02c
        tags-ask-ubuntu/tags-ask-ubuntu-simplices.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/tags-ask-ubuntu/tags-ask-ubuntu-simplices.txt.gz
          sha256: 459a0cb2188b27f044ce9c9035f2c94304ea031175b17bd8a3f7acc413a687db
        tags-ask-ubuntu/tags-ask-ubuntu-times.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/tags-ask-ubuntu/tags-ask-ubuntu-times.txt.gz
          sha256: 49c9efcd6d9026e845ae57cb536979a9c7ac2d2413705b32e3f99d4a5ed8a3f8
        tags-ask-ubuntu/tags-ask-ubuntu-node-labels.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/tags-ask-ubuntu/tags-ask-ubuntu-node-labels.txt.gz
          sha256: 4ca110fbbd16b25d74829c5516c08537f3a45a62233869f4c878d7ec6de463c4
          optional: true

  GE:
    title: Geology
    citation: Benson, Abebe, Schaub, Jadbabaie and Kleinberg, PNAS 2018; Sinha et al., WWW 2015
    bin: 1  # times are years
    window: 10
    sample_seed: 20260928  # the authors'
    expected: {n: 1087111, rank: 25, peak_edges: 409152, updates: 1471530, queries: 210}
    sources:
      - coauth-MAG-Geology.tar.gz:
          url: https://drive.google.com/uc?export=download&id=14MOWsEJyNGiFKumvmgMcU1CqekDBayYV
          sha256: 193d6f276191ad982958897cde94346c21e2fd0d9aec14f8f6583e2aab5cad24
      - coauth-MAG-Geology/coauth-MAG-Geology-nverts.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/coauth-MAG-Geology/coauth-MAG-Geology-nverts.txt.gz
          git_blob: abaa917bf42c44d8caec03b49b9b28cf9489aa51
        coauth-MAG-Geology/coauth-MAG-Geology-simplices.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/coauth-MAG-Geology/coauth-MAG-Geology-simplices.txt.gz
          git_blob: d0c3f946904f987c91e359f1da46b9a36e41a80f
        coauth-MAG-Geology/coauth-MAG-Geology-times.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/coauth-MAG-Geology/coauth-MAG-Geology-times.txt.gz
          git_blob: 4ee5c7cbcfe00f5e26c5861404b4012f0061c132
        coauth-MAG-Geology/coauth-MAG-Geology-node-labels.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/coauth-MAG-Geology/coauth-MAG-Geology-node-labels.txt.gz
          optional: true

  SO:
    title: StackOverflow
    citation: Benson, Abebe, Schaub, Jadbabaie and Kleinberg, PNAS 2018
    bin: 7776000000  # 90 days in milliseconds
    window: 1
    first_bin: 2
    sample_seed: 20260929  # the authors'
    expected: {n: 49918, rank: 5, peak_edges: 351521, updates: 15897567, queries: 35}
    sources:
      - tags-stack-overflow.tar.gz:
          url: https://drive.google.com/uc?export=download&id=17XFOUNXR8Ecxhmt6YWMPt1uVr5yxiSz7
          sha256: 60057242c0917015ea513dbd38957e38469dd2e51cf0a958d89e1a489fe36b78
      - tags-stack-overflow/tags-stack-overflow-nverts.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/tags-stack-overflow/tags-stack-overflow-nverts.txt.gz
          git_blob: 621c8f8cc0acce15ac0170411409c7ce48493256
        tags-stack-overflow/tags-stack-overflow-simplices.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/tags-stack-overflow/tags-stack-overflow-simplices.txt.gz
          git_blob: 61aa3096db3c3b89734d028d1cee7383f4448dfa
        tags-stack-overflow/tags-stack-overflow-times.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/tags-stack-overflow/tags-stack-overflow-times.txt.gz
          git_blob: e784cb028aee8c8790c21717d59d08ff1b125feb
        tags-stack-overflow/tags-stack-overflow-node-labels.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/tags-stack-overflow/tags-stack-overflow-node-labels.txt.gz
          optional: true

  EM:
    title: email-Eu-core
    citation: Leskovec and Krevl, SNAP Datasets, 2014
    recipe: toggles
    expected: {n: 986, rank: 2, peak_edges: 8058, updates: 28032, queries: 281}
    download_megabytes: 0.1
    sources:
      - email-Eu-core.txt.gz:
          url: https://snap.stanford.edu/data/email-Eu-core.txt.gz
          sha256: 4b47acdb80197b085fe63c819c357ae488131ee904ed93d1b219a68b0f9e245f

  HT:
    title: ca-HepTh
    citation: Leskovec and Krevl, SNAP Datasets, 2014
    recipe: toggles
    expected: {n: 9875, rank: 2, peak_edges: 13040, updates: 32986, queries: 330}
    download_megabytes: 0.2
    sources:
      - ca-HepTh.txt.gz:
          url: https://snap.stanford.edu/data/ca-HepTh.txt.gz
          sha256: 7235c7e11887f8a32dfd03a3aa0c77efdf89d41591a959c7d6e4ca11b1299bb5

  WV:
    title: wiki-Vote
    citation: Leskovec and Krevl, SNAP Datasets, 2014
    recipe: toggles
    expected: {n: 7115, rank: 2, peak_edges: 50564, updates: 70381, queries: 704}
    download_megabytes: 0.3
    sources:
      - wiki-Vote.txt.gz:
          url: https://snap.stanford.edu/data/wiki-Vote.txt.gz
          sha256: 7d3e53626e14b8b09fb3b396bece9d481ad606bd64ceab066349ff57d4ada7fc

  BC:
    title: Bitcoin OTC
    citation: Leskovec and Krevl, SNAP Datasets, 2014
    recipe: sliding
    bin: 7776000  # 90 days in seconds
    expected: {n: 5881, rank: 2, peak_edges: 2812, updates: 44434, queries: 445}
    download_megabytes: 0.4
    sources:
      - soc-sign-bitcoinotc.csv.gz:
          url: https://snap.stanford.edu/data/soc-sign-bitcoinotc.csv.gz
          sha256: 6424ac981dad3a019f697fc1b9fcd85c19d8d9f039797758e9ffb6fea100c373

  AS:
    title: as-caida
    citation: Hanauer, Henzinger and Schulz, ALENEX 2020
    recipe: signed
    expected: {n: 31379, rank: 2, peak_edges: 53613, updates: 587677, queries: 5877}
    sources:
      - as-caida.xz:
          url: https://dyreach.taa.univie.ac.at/assets/data/snap/as-caida.xz
          sha256: 8ea084ca1e2c4de551c68a1a0e2a7d91e669c3d34375de904230d26b0e9deb19

  SW:
    title: Simple Wikipedia
    citation: Hanauer, Henzinger and Schulz, ALENEX 2020
    recipe: signed
    drop_unmatched: true
    expected: {n: 100312, rank: 2, peak_edges: 698216, updates: 1439148, queries: 14392}
    sources:
      - link-dynamic-simplewiki.xz:
          url: https://dyreach.taa.univie.ac.at/assets/data/konect/link-dynamic-simplewiki.xz
          sha256: d10ff6370d8fa5dd183c062633e774956f7085ba51e480ff21e29ae340c895ed

  # Close to AS, but not the paper's stream. It has no address; docs/datasets.md says how it is made.
  AS-R:
    title: as-caida (rebuilt)
    citation: Leskovec, Kleinberg and Faloutsos, KDD 2005; data by CAIDA
    rebuilt: true
    recipe: signed
    expected: {n: 31379, rank: 2, peak_edges: 53613, updates: 587671, queries: 5877}
    sources:
      - as-caida-rebuilt.xz:
          sha256: c2769b9a5cfce84a0799444c94683c293c991e62400a8c7c6c3cadafdcc45e23

  # Real hypergraphs that the paper does not use.
  TA:
    title: AskUbuntu threads
    citation: Benson, Abebe, Schaub, Jadbabaie and Kleinberg, PNAS 2018
    bin: 7776000000  # 90 days in milliseconds
    window: 4
    first_bin: 2
    expected: {n: 90054, rank: 14, peak_edges: 22012, updates: 220765, queries: 27}
    download_megabytes: 2.1
    sources:
      - threads-ask-ubuntu/threads-ask-ubuntu-nverts.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/threads-ask-ubuntu/threads-ask-ubuntu-nverts.txt.gz
          sha256: 55c72dbde517e34878987fd9e6c64a738e2a370a4ad9c0bc9ccceeedef1acce2
        threads-ask-ubuntu/threads-ask-ubuntu-simplices.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/threads-ask-ubuntu/threads-ask-ubuntu-simplices.txt.gz
          sha256: 39ecf26b74202eee1984f7b0bb8e1e0a5c84573e15aaed48ff45784f976c315f
        threads-ask-ubuntu/threads-ask-ubuntu-times.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/threads-ask-ubuntu/threads-ask-ubuntu-times.txt.gz
          sha256: 5133946d65141a8a0d0c7c0db70d817cb3a8ec64d3071e7b727da9d630d3034d

  CB:
    title: Congress bills
    citation: Benson, Abebe, Schaub, Jadbabaie and Kleinberg, PNAS 2018
    bin: 365  # times are days
    window: 2
    expected: {n: 1718, rank: 25, peak_edges: 8019, updates: 171688, queries: 34}
    download_megabytes: 1.5
    sources:
      - congress-bills/congress-bills-nverts.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/congress-bills/congress-bills-nverts.txt.gz
          sha256: 1eb594cd8ca0a67f80a5c65cb888a397163b6594d9d4d47d73f47f1ef5e81b25
        congress-bills/congress-bills-simplices.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/congress-bills/congress-bills-simplices.txt.gz
          sha256: 9bf93c8af8e6baac3a0d808e0d62027bd54ab50812b5fe1be079fd9c0c63df5a
        congress-bills/congress-bills-times.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/congress-bills/congress-bills-times.txt.gz
          sha256: 289632e0c9d42c1ae4556bd9268e0cac3484893285d67d6e31ffdd78f3f5a401

  EN:
    title: Enron email
    citation: Benson, Abebe, Schaub, Jadbabaie and Kleinberg, PNAS 2018
    bin: 7776000000  # 90 days in milliseconds
    window: 2
    expected: {n: 143, rank: 18, peak_edges: 619, updates: 4037, queries: 15}
    download_megabytes: 0.1
    sources:
      - email-Enron/email-Enron-nverts.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/email-Enron/email-Enron-nverts.txt.gz
          sha256: 1990254c76b2a6c0d19b9037ea6a311baf10ce7343e46a9be6f242762119f889
        email-Enron/email-Enron-simplices.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/email-Enron/email-Enron-simplices.txt.gz
          sha256: caa6044fab648c83b8b8ecb6f5051423d321f3f2a7b1f3dc6b6c8e4ace4566ef
        email-Enron/email-Enron-times.txt.gz:
          url: https://raw.githubusercontent.com/arbenson/ScHoLP-Data/c830836d89870e41c665bfbac60adac42c766970/email-Enron/email-Enron-times.txt.gz
          sha256: 8d69352d94655487f029ed0ac3049207fb1c8604786d35a1f2885a3eeee25bcb

  # A large real graph that the paper does not use.
  MO:
    title: MathOverflow
    citation: Paranjape, Benson and Leskovec, WSDM 2017
    recipe: sliding
    bin: 7776000  # 90 days in seconds
    expected: {n: 24818, rank: 2, peak_edges: 13325, updates: 431554, queries: 4316}
    download_megabytes: 3.6
    sources:
      - sx-mathoverflow.txt.gz:
          url: https://raw.githubusercontent.com/USFDataVisualization/Persistent-Homology-On-Time-Varying-Graphs/fb38be6585af192e481bab4efbae227d5b71ed23/data/sx-mathoverflow.txt.gz
          sha256: cdc635fda76dab06ab02ca242563fa333bb83d096571342ef0326d85ff0c04da

  # Network connections, for docs/darpa.md. Its fourth column names the attack that a row is part of.
  DARPA:
    title: DARPA 1998 connections
    citation: 1998 DARPA intrusion detection evaluation, MIT Lincoln Laboratory; the copy of Bhatia et al., AAAI 2020
    bin: 1h
    repeats: count
    bad_rows: skip  # ten rows are dated 32 July
    date_order: mdy
    download_megabytes: 3.2
    sources:
      - darpa_original.zip:
          url: https://raw.githubusercontent.com/Stream-AD/MIDAS/8193235187bfd44ff4188721d4be5a913b231edc/data/DARPA/darpa_original.zip
          sha256: 1137f89e3f20ae9cccf2ba8cd1e0d8790e4accaaaae17c5cdf101a89937cf47f

  # Generated data, for runs without the network.
  SYN-A:
    title: Tag-like (synthetic)
    generate: {vertices: 150, events: 1500, bins: 8, rank: 4, size_ratio: 0.6, skew: 1.0, seed: 1}

  SYN-B:
    title: Coauthor-like (synthetic)
    generate: {vertices: 300, events: 1500, bins: 12, window: 3, rank: 5, size_ratio: 0.45, skew: 0.3,
      growth: 4, groups: 4, group_size: 8, group_share: 0.4, seed: 2}

  SYN-G:
    title: Ordinary graph (synthetic)
    generate: {vertices: 200, events: 2150, bins: 12, window: 3, rank: 2, group_size: 20, query_every: 100,
      seed: 3}

  # Look-alikes of five of the paper's datasets, for the preset `rehearsal`. docs/datasets.md says how they are fitted.
  SYN-DW:
    title: Like DAWN (synthetic)
    generate: {vertices: 2290, events: 325000, bins: 32, rank: 16, size_ratio: 0.4, skew: 1.2, growth: 1.7,
      groups: 4, group_size: 20, group_share: 0.05, seed: 4}
    expected: {n: 2290, rank: 16, peak_edges: 10937, updates: 539931, queries: 32}

  SYN-GE:
    title: Like Geology (synthetic)
    generate: {vertices: 1250000, events: 950000, bins: 219, window: 10, rank: 25, size_ratio: 0.65, skew: 0.5,
      growth: 200000, groups: 300, group_size: 12, group_share: 0.2, seed: 5}
    expected: {n: 1044185, rank: 25, peak_edges: 398992, updates: 1470444, queries: 210}

  SYN-SO:
    title: Like StackOverflow (synthetic)
    generate: {vertices: 49900, events: 8400000, bins: 35, rank: 5, size_ratio: 0.82, skew: 0.95, growth: 2.3,
      groups: 20, group_size: 40, group_share: 0.05, seed: 6}
    expected: {n: 49900, rank: 5, peak_edges: 342138, updates: 16022358, queries: 35}

  SYN-AS:
    title: Like as-caida (synthetic)
    generate: {vertices: 31400, events: 335000, bins: 122, window: 20, rank: 2, skew: 0.9,
      groups: 2, group_size: 60, group_share: 0.02, query_every: 100, seed: 7}
    expected: {n: 31252, rank: 2, peak_edges: 52381, updates: 579392, queries: 5794}

  SYN-SW:
    title: Like Simple Wikipedia (synthetic)
    generate: {vertices: 100300, events: 1080000, bins: 100, window: 65, rank: 2, skew: 0.7,
      groups: 10, group_size: 100, group_share: 0.03, query_every: 100, seed: 8}
    expected: {n: 100288, rank: 2, peak_edges: 696164, updates: 1445152, queries: 14452}
