from cvm_server.cli import main

raise SystemExit(main())
