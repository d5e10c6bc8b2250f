from cupcap.cli import main

raise SystemExit(main())
